//! Lets a caller follow long work.

/// Hears how far [`Writer::update`](crate::Writer::update) has read, or a restore has written.
///
/// ```
/// # use turnaj_index as turnaj;
/// # let scratch = tempfile::tempdir()?;
/// # let folder = scratch.path().join("index");
/// use std::sync::Arc;
/// use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
///
/// #[derive(Default)]
/// struct Done(AtomicU64);
///
/// impl turnaj::Progress for Done {
///     fn start(&self, _total: u64) {}
///     fn advance(&self, bytes: u64) {
///         self.0.fetch_add(bytes, Relaxed);
///     }
/// }
///
/// let (file, done) = (scratch.path().join("a.txt"), Arc::new(Done::default()));
/// std::fs::write(&file, "Praha")?;
/// let mut writer = turnaj::Writer::open(&folder, &turnaj::Options::default())?;
/// writer.update(&[file], false, Some(done.clone()))?;
/// assert_eq!(done.0.load(Relaxed), 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Progress: Send + Sync {
    /// The files have `total` bytes, as they lie or will lie on disk.
    fn start(&self, total: u64);
    /// Another `bytes` are done.
    fn advance(&self, bytes: u64);
}

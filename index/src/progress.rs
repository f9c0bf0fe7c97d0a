//! Lets a caller follow long work.

/// Hears how far [`Writer::update`](crate::Writer::update) has read, or a restore has written.
pub trait Progress: Send + Sync {
    /// The files have `total` bytes, as they lie or will lie on disk.
    fn start(&self, total: u64);
    /// Another `bytes` are done.
    fn advance(&self, bytes: u64);
}

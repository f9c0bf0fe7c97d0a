//! Large buffers for random access.

/// Returns `len` zeros, on huge pages where the system offers them.
///
/// Suffix sorting and its inverse jump across several times the block's size, so with small
/// pages most steps also miss the address cache.
pub fn zeroed<T: Copy + Default>(len: usize) -> Vec<T> {
    let mut buffer = vec![T::default(); len];
    prefer_huge_pages(&mut buffer);
    buffer
}

#[cfg(all(target_os = "linux", not(miri)))]
fn prefer_huge_pages<T>(buffer: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = buffer.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let length = size_of_val(buffer).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        // SAFETY: the range lies inside `buffer`, and this advice never changes its contents.
        unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn prefer_huge_pages<T>(_: &mut [T]) {}

//! What all the segments of one writer are made with, whether they are new or merged.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::budget::Budget;
use super::folder::Folder;
use crate::Result;
use crate::store::disk::Disk;
use crate::workers::Workers;

pub struct Workshop {
    pub budget: Budget,
    pub workers: Workers,
    pub folder: Folder,
    /// No segment has had this number or a higher one.
    next_segment: AtomicU64,
}

impl Workshop {
    pub fn new(folder: Folder, budget: Budget, next_segment: u64) -> Result<Workshop> {
        Ok(Workshop {
            workers: Workers::new(budget.threads)?,
            budget,
            folder,
            next_segment: AtomicU64::new(next_segment),
        })
    }

    pub fn disk(&self) -> &Disk {
        &self.folder.disk
    }

    /// The index folder.
    pub fn path(&self) -> &Path {
        &self.folder.disk.folder
    }

    pub fn next_segment(&self) -> u64 {
        self.next_segment.load(Relaxed)
    }

    /// The number for a new segment.
    pub fn take_number(&self) -> u64 {
        let number = self.folder.free_number(self.next_segment());
        self.next_segment.store(number + 1, Relaxed);
        number
    }
}

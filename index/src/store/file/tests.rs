use std::fs;
use std::path::Path;

use super::*;
use crate::store::disk::Disk;
use crate::store::section::PAGE;

fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(len as u64).fill(&mut bytes);
    bytes
}

/// Writes an archive with `blocks` streamed between other sections, and returns its stamp.
fn write(folder: &Path, blocks: &[u8], parity_percent: f32) -> u32 {
    let disk = Disk::new(folder);
    let mut writer = SectionWriter::create(&disk, FileKind::Archive, 1, parity_percent).unwrap();
    writer.section("empty", &[]).unwrap();
    writer.begin("blocks").unwrap();
    for piece in blocks.chunks(blocks.len() / 3 + 1) {
        writer.write(piece).unwrap();
    }
    assert_eq!(writer.position(), blocks.len() as u64);
    writer.end().unwrap();
    writer.section("table", &noise(5000)).unwrap();
    writer.finish().unwrap()
}

#[test]
fn sections_come_back_by_name_and_the_sizes_add_up() {
    for len in [0, 1, PAGE, 100_000, 5_000_000] {
        for percent in [0.0, 1.0] {
            let (folder, blocks) = (tempfile::tempdir().unwrap(), noise(len));
            let stamp = write(folder.path(), &blocks, percent);
            let file = SegmentFile::open(folder.path(), FileKind::Archive, 1, stamp).unwrap();
            assert!(file.section("blocks").unwrap().all().unwrap() == blocks);
            assert!(file.section("table").unwrap().all().unwrap() == noise(5000));
            assert!(file.section("empty").unwrap().all().unwrap().is_empty());
            assert!(file.section("table").unwrap().get(4999..5001).is_err());
            assert!(file.optional("other").unwrap().is_none() && file.section("other").is_err());
            assert!(file.overhead_bytes() as usize <= 80 + len / 1000);
            assert_eq!(file.parity_bytes() > 0, percent > 0.0);
            assert!(file.parity_bytes() as usize <= 3 * PAGE + len / 100 + 200);
            assert!(SegmentFile::open(folder.path(), FileKind::Archive, 1, !stamp).is_err());
        }
    }
}

#[test]
fn a_file_cut_short_loses_only_the_end_of_what_was_streamed() {
    let (folder, blocks) = (tempfile::tempdir().unwrap(), noise(100_000));
    let stamp = write(folder.path(), &blocks, 1.0);
    let path = folder.path().join(FileKind::Archive.name(1));
    let whole = fs::read(&path).unwrap();
    fs::write(&path, &whole[..whole.len() - 50_000]).unwrap();
    let file = SegmentFile::open(folder.path(), FileKind::Archive, 1, stamp).unwrap();
    assert!(file.section("table").unwrap().all().unwrap() == noise(5000));
    let section = file.section("blocks").unwrap();
    assert!(section.get(0..45_000).unwrap() == &blocks[..45_000]);
    assert!(section.get(60_000..60_001).is_err() && !file.is_sound());
}

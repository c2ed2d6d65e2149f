use super::*;

fn entries(folder: &Path) -> Vec<PathBuf> {
    folder.join(FORMAT).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn a_later_run_finds_a_result_under_its_key_and_build_alone() {
    let folder = tempfile::tempdir().unwrap();
    let open = || Cache::new(folder.path(), CAPACITY);
    assert_eq!(open().remember("a", || 1), 1);
    assert_eq!(open().remember("a", || 2), 1);
    assert_eq!(open().remember("b", || 3), 3);
    assert_eq!(Cache { build: 7, ..open() }.remember("a", || 4), 4);
    assert_eq!(open().remember_success("c", || Err::<u8, _>(())), Err(()));
    assert_eq!(open().remember("c", || 5u8), 5);
}

#[test]
fn a_damaged_or_misplaced_entry_is_computed_again() {
    let folder = tempfile::tempdir().unwrap();
    let cache = Cache::new(folder.path(), CAPACITY);
    let ask = |fresh: &str| cache.remember("key", || fresh.to_owned());
    ask("first");
    let entry = entries(folder.path()).remove(0);
    let whole = fs::read(&entry).unwrap();
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 1;
        for damaged in [&flipped, &whole[..at]] {
            fs::write(&entry, damaged).unwrap();
            assert_eq!(ask("again"), "again");
        }
    }
    cache.remember("other", || "foreign".to_owned());
    fs::rename(entries(folder.path()).into_iter().find(|path| *path != entry).unwrap(), &entry).unwrap();
    assert_eq!(ask("own"), "own");
}

#[test]
fn a_folder_that_cannot_be_made_costs_only_time() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let cache = Cache::new(file.path(), CAPACITY);
    assert_eq!([1, 2].map(|fresh| cache.remember("key", || fresh)), [1, 2]);
}

#[test]
fn it_stays_within_its_capacity_and_leaves_other_files_alone() {
    const SMALL: u64 = 64 << 10;
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("notes"), vec![0; 2 * SMALL as usize]).unwrap();
    let cache = Cache::new(folder.path(), SMALL);
    for key in 0..100 {
        cache.remember(key, || vec![1u8; 100 * key]);
        assert!(entries(folder.path()).iter().map(|path| path.metadata().unwrap().len()).sum::<u64>() <= SMALL);
    }
    assert_eq!(cache.remember(99usize, Vec::<u8>::new).len(), 9900);
    assert!(folder.path().join("notes").exists());
}

#[test]
fn runs_at_once_see_only_whole_entries() {
    let folder = tempfile::tempdir().unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                let cache = Cache::new(folder.path(), 128 << 10);
                for key in (0..200u8).map(|round| round % 20) {
                    assert_eq!(cache.remember(key, || vec![key; 9000]), vec![key; 9000]);
                }
            });
        }
    });
}

//! The measurements that need a counting allocator, which would slow the timed ones. It prints
//! `what`, `who` and a value on each line, separated by tabs.

use anyhow::Result;
use benches::data::applications;
use benches::datasets::{self, Dataset};
use benches::figures::OURS;
use benches::footprint::ALLOCATOR;
use benches::servers::SIZES;
use dict::Dict;
use robj::Db;
use testkit::heap::{Counting, measure};

#[global_allocator]
static HEAP: Counting = Counting;

/// The peak heap during the last growth on the way to `size` entries, and the heap after it.
fn peak(size: u64) -> (isize, isize) {
    let (_, usage) = measure(|| {
        let (mut map, mut keys) = (Dict::new(), 0_u64..);
        while (map.capacity() as u64) < size || map.is_rehashing() {
            map.insert(keys.next().unwrap_or_default(), 0_u64);
        }
        map
    });
    (usage.peak, usage.net)
}

/// The heap after nine in ten of `size` elements have been removed, and that of a fresh build.
fn after_removals(dataset: &Dataset, size: usize) -> (usize, usize) {
    let batches = size / dataset.batch;
    let (mut thinned, mut fresh) = (Db::new(), Db::new());
    (0..batches).for_each(|number| _ = thinned.execute(&dataset.add(number)));
    for number in 0..batches {
        _ = if number % 10 == 0 {
            fresh.execute(&dataset.add(number))
        } else {
            thinned.execute(&dataset.remove(number))
        };
    }
    (thinned.heap_bytes(), fresh.heap_bytes())
}

/// What `heap_bytes` says of each kind of application-shaped data, and what was allocated for it.
fn print_counted() -> Result<()> {
    for data in applications::ALL.iter().chain(benches::families::memory()) {
        let (db, usage) = measure(|| {
            let mut db = Db::new();
            data.build(SIZES[0], &mut db).map(|()| db)
        });
        let (what, counted) = (format!("counted/{}", data.id), db?.heap_bytes());
        println!("{what}\t{OURS}\t{counted}\n{what}\t{ALLOCATOR}\t{}", usage.net);
    }
    Ok(())
}

fn main() -> Result<()> {
    if std::env::args().nth(1).as_deref() == Some("counted") {
        return print_counted();
    }
    for size in [10_000, 1_000_000, 10_000_000] {
        let (peak, after) = peak(size);
        println!("peak/{size}\t{OURS}\t{peak}\npeak/{size}\tafterwards\t{after}");
    }
    for (dataset, size) in
        datasets::ALL.iter().flat_map(|dataset| SIZES.map(|size| (dataset, size)))
    {
        let ((thinned, fresh), what) =
            (after_removals(dataset, size), format!("thinned/{size}/{}", dataset.name));
        println!("{what}\t{OURS}\t{thinned}\n{what}\tfresh build\t{fresh}");
    }
    Ok(())
}

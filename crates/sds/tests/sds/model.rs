use std::io::Write;

use sds::Sds;
use testkit::model::{Step, assert_same_from_both_ends, reach};

testkit::operations!(Op {
    Append: 4,
    Push: 1,
    Insert: 2,
    WriteAt: 2,
    Truncate: 2,
    Clear: 1,
    RetainRange: 2,
    Trim: 1,
    Reserve: 1,
    ReserveExact: 1,
    Shrink: 3,
    Clone: 2,
    Write: 1,
    Extend: 1,
    Iterate: 1,
});

pub(crate) fn run(steps: Vec<Step<Op>>) {
    let (mut string, mut model) = (Sds::new(), Vec::new());
    for step in &steps {
        let (op, mut draw) = step.begin();
        let size = if draw.one_in(40) { 70_000 } else { draw.pick(&[3, 3, 30, 300]) };
        let size = draw.below(size);
        let bytes = vec![draw.pick(&[0, b' ', b'x', 0xff]); size];
        let index = draw.below(model.len() + 3);
        match op {
            Op::Append => {
                string.extend_from_slice(&bytes);
                model.extend(bytes);
            }
            Op::Push => {
                string.push(size as u8);
                model.push(size as u8);
            }
            Op::Insert => {
                assert_eq!(string.insert_from_slice(index, &bytes).is_ok(), index <= model.len());
                if index <= model.len() {
                    model.splice(index..index, bytes);
                }
            }
            Op::WriteAt => {
                string.write_at(index, &bytes).unwrap();
                model.resize(model.len().max(index + size), 0);
                model[index..index + size].copy_from_slice(&bytes);
            }
            Op::Truncate => {
                string.truncate(index);
                model.truncate(index);
            }
            Op::Clear => {
                string.clear();
                model.clear();
            }
            Op::RetainRange => {
                string.retain_range(index..size);
                model = model.into_iter().take(size).skip(index).collect();
            }
            Op::Trim => {
                string.trim(b" \t\n\x0c\r");
                model = model.trim_ascii().to_vec();
            }
            Op::Reserve => {
                string.reserve(size);
                assert!(string.capacity() >= model.len() + size);
            }
            Op::ReserveExact => {
                let expected = string.capacity().max(model.len() + size);
                string.reserve_exact(size);
                assert_eq!(string.capacity(), expected);
            }
            Op::Shrink => {
                string.shrink_to_fit();
                assert_eq!(string.capacity(), model.len());
            }
            Op::Clone => string = string.clone(),
            Op::Write => {
                write!(string, "{size}").unwrap();
                write!(model, "{size}").unwrap();
            }
            Op::Extend => {
                string.extend(&bytes);
                model.extend(&bytes);
            }
            Op::Iterate => {
                let head: Sds = string.iter().copied().take(50).collect();
                assert_same_from_both_ends(
                    head.into_iter(),
                    model.iter().copied().take(50),
                    &mut draw,
                );
            }
        }
        string.check_invariants();
        assert_eq!(string, model);
        reach(string.header_class());
    }
}

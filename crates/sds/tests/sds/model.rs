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
    Pop: 1,
    OneByte: 1,
    ReplaceRange: 1,
    Drain: 1,
    SplitOff: 1,
    AppendString: 1,
    Repeat: 1,
    Retain: 1,
    Resize: 1,
    ShrinkTo: 1,
});

pub(crate) fn run(steps: Vec<Step<Op>>) {
    let (mut string, mut model) = (Sds::new(), Vec::new());
    for step in &steps {
        let (op, mut draw) = step.begin();
        let size = if draw.one_in(40) { 70_000 } else { draw.pick(&[3, 3, 30, 300]) };
        let size = draw.below(size);
        let bytes = vec![draw.pick(&[0, b' ', b'x', 0xff]); size];
        let index = draw.below(model.len() + 3);
        let (range, varied) = (draw.range(model.len() + 1), draw.bytes(size % 40));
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
            Op::ShrinkTo => {
                let expected = string.capacity().min(size).max(model.len());
                string.shrink_to(size);
                assert_eq!(string.capacity(), expected);
            }
            Op::Pop => {
                assert_eq!(string.pop(), model.pop());
                assert_eq!(string.pop_if(|byte| *byte > 0), model.pop_if(|byte| *byte > 0));
            }
            Op::OneByte if draw.one_in(2) => match string.insert(index, 7) {
                Ok(()) => model.insert(index, 7),
                Err(error) => assert!(index > model.len(), "{error}"),
            },
            Op::OneByte => {
                assert_eq!(
                    string.remove(index).ok(),
                    (index < model.len()).then(|| model.remove(index))
                );
            }
            Op::ReplaceRange => match string.replace_range(range.clone(), &varied) {
                Ok(()) => drop(model.splice(range, varied)),
                Err(error) => assert!(range.end > model.len(), "{error}"),
            },
            Op::Drain => match string.drain(range.clone()) {
                Ok(drained) => assert!(drained.eq(model.drain(range))),
                Err(error) => assert!(range.end > model.len(), "{error}"),
            },
            Op::SplitOff => match string.split_off(index) {
                Ok(back) => assert_eq!(back, model.split_off(index)),
                Err(error) => assert!(index > model.len(), "{error}"),
            },
            Op::AppendString => {
                let mut other = Sds::from(&varied);
                string.append(&mut other);
                assert!(other.is_empty());
                model.extend(varied);
            }
            Op::Repeat => match string.extend_from_within(range.clone()) {
                Ok(()) => model.extend_from_within(range),
                Err(error) => assert!(range.end > model.len(), "{error}"),
            },
            Op::Retain => {
                string.retain(|byte| byte % 3 != 0);
                model.retain(|byte| byte % 3 != 0);
            }
            Op::Resize => {
                string.resize(size, b'r');
                model.resize(size, b'r');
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

//! The commands on positions on Earth.

use robj::geo::{Area, Position};
use robj::{Db, Profile, Reply, Value, ZSet};
use testkit::Draw;

use super::Family;
use crate::compat::generate::{Generator, KeyGroup};
use crate::compat::{Command, Line};

pub(super) struct Geo;

const MAX_LATITUDE: f64 = 85.051_128_78;

/// Positions gather round these: a town, and the places where the grid or the search changes.
const ANCHORS: &[(f64, f64)] = &[
    (13.361, 38.115),
    (13.361, 38.115),
    (0.0, 0.0),
    (180.0, 10.0),
    (-180.0, 10.0),
    (-70.0, -66.0),
    (90.0, 80.0),
    (45.0, MAX_LATITUDE),
    (-180.0, -MAX_LATITUDE),
];

fn near(draw: &mut Draw, (longitude, latitude): (f64, f64), spread: f64) -> Position {
    let mut shift = |degrees: f64, limit: f64| {
        let part = if draw.one_in(8) { 0.0 } else { draw.below(2_000_001) as f64 / 1e6 - 1.0 };
        (degrees + part * spread).clamp(-limit, limit)
    };
    Position::new(shift(longitude, 180.0), shift(latitude, MAX_LATITUDE)).expect("it was clamped")
}

fn words(position: Position) -> [String; 2] {
    [position.longitude(), position.latitude()].map(|degrees| degrees.to_string())
}

impl Family for Geo {
    fn templates(&self) -> &'static [(usize, &'static str)] {
        &[
            (8, "geoadd $geo [ nx | xx | ch | ch xx | | ] { $place $member }"),
            (1, "zadd $geo $score $member"),
            (2, "( geopos | geohash ) $geo { $member }"),
            (2, "geodist $geo $member $member [ $unit ]"),
            (
                6,
                "geosearch $geo ( ( frommember $member | fromlonlat $place ) ( byradius $radius | bybox $box ) ) [ asc | desc ] [ count $count [ any ] ] [ withdist ] [ withhash ] [ withcoord ]",
            ),
            (
                3,
                "geosearchstore $found $geo ( frommember $member | fromlonlat $place ) ( byradius $radius | bybox $box ) [ asc | desc ] [ count $count [ any ] ] [ storedist ]",
            ),
            (
                2,
                "( geosearch $geo | geosearchstore $found $geo [ storedist ] ) bypolygon $polygon [ asc | desc | withdist ] [ count $count [ any ] ]",
            ),
            (
                1,
                "( geosearch | geosearchstore $found ) $geo { frommember $member | fromlonlat $place | byradius $radius | bybox $box | bypolygon $polygon | any | withdist | storedist } asc desc",
            ),
            (
                3,
                "( ( georadius | georadius_ro ) $geo $place | ( georadiusbymember | georadiusbymember_ro ) $geo $member ) $radius [ withcoord ] [ withdist ] [ withhash ] [ count $count [ any ] ] [ asc | desc ]",
            ),
            (
                2,
                "( ( georadius | georadius | georadius_ro ) $geo $place | georadiusbymember $geo $member ) $radius [ count $count ] [ asc | desc | withhash ] ( store | storedist ) $found [ [ store $found ] ]",
            ),
        ]
    }

    fn key_groups(&self) -> &'static [KeyGroup] {
        &[("geo", &["key:geo:1", "key:geo:2"])]
    }

    fn fill(&self, name: &str, generator: &mut Generator, _: &mut Db) -> Option<Command> {
        let draw = &mut generator.draw;
        let (anchor, spread) =
            (draw.pick(ANCHORS), draw.pick(&[1e-5, 0.01, 0.01, 1.0, 1.0, 30.0, 170.0]));
        let (unit, meters) = draw.pick(&[
            ("m", 1.0),
            ("km", 1e3),
            ("km", 1e3),
            ("ft", 0.3),
            ("mi", 1.6e3),
            ("KM", 1e3),
        ]);
        let mut length = || match draw.below(40) {
            0 => draw.pick(&["0", "inf", "1e300", "1e-300"]).into(),
            _ => (spread * draw.below(300_000) as f64 / meters).to_string(),
        };
        let words = match name {
            "unit" => vec![unit.into()],
            "radius" => vec![length(), unit.into()],
            "box" => vec![length(), length(), unit.into()],
            "place" => words(near(draw, anchor, spread)).into(),
            // Results go where they do not wipe out the positions, most of the time.
            "found" => {
                let group = draw.pick(&["zset", "zset", "zset", "geo"]);
                return Some(vec![generator.one(group)]);
            }
            "polygon" => loop {
                let vertices = Vec::from_iter(
                    (0..3 + draw.below(5)).map(|_| near(draw, anchor, 2.0 * spread)),
                );
                // If the centre is off the map, a server searches cells from memory that it never set.
                if Area::polygon(vertices.clone()).ok()?.center().latitude().abs() < MAX_LATITUDE {
                    let count = vertices.len().to_string();
                    break [count]
                        .into_iter()
                        .chain(vertices.into_iter().flat_map(words))
                        .collect();
                }
            },
            _ => return None,
        };
        Some(words.into_iter().map(String::into_bytes).collect())
    }

    fn server_lacks(&self, profile: Profile, line: &Line<'_>) -> bool {
        // Units in capitals came with 7.0.
        profile == Profile::Redis62
            && line.name.starts_with("geo")
            && line.args.contains(&b"KM".into())
    }

    /// When `COUNT` cuts a result short, a server leaves members at equal distances in no order.
    fn has_no_single_answer(&self, db: &mut Db, line: &Line<'_>) -> bool {
        let count_at = (1..line.args.len()).rfind(|&index| line.is(index - 1, "count"));
        let count = count_at.and_then(|index| Value::from(&line.args[index]).to_int());
        let Some(Ok(count)) =
            count.filter(|_| line.name.starts_with("geo") && !line.has("any")).map(usize::try_from)
        else {
            return false;
        };
        let mut distances = all_distances(db, line);
        if line.has("desc") {
            distances.reverse();
        }
        distances.len() > count && distances[..=count].windows(2).any(|pair| pair[0] == pair[1])
    }

    /// A server repeats the command's name as it was typed, and robj in lower case.
    fn agree(&self, _: &mut Db, _: &Line<'_>, ours: &Reply, theirs: &Reply) -> bool {
        matches!((ours, theirs), (Reply::Error(ours), Reply::Error(theirs))
            if ours.starts_with("ERR exactly one of") && ours.eq_ignore_ascii_case(theirs))
    }
}

/// The distances of everything in the area that `line` searches, ascending.
fn all_distances(db: &mut Db, line: &Line<'_>) -> Vec<f64> {
    const SCRATCH: &str = "distances";
    let (first, last, args): (&[&str], &[&str], _) = match line.name.trim_end_matches("_ro") {
        "geosearch" => (&["geosearchstore", SCRATCH], &["storedist"], line.args),
        "geosearchstore" => (&["geosearchstore", SCRATCH], &["storedist"], &line.args[1..]),
        name => (&[name], &["storedist", SCRATCH], line.args),
    };
    let args =
        args.iter().map(Vec::as_slice).filter(|arg| !arg.to_ascii_lowercase().starts_with(b"with"));
    let last = ["count", "1000000"].iter().chain(last).map(|word| word.as_bytes());
    db.execute(&Vec::from_iter(first.iter().map(|word| word.as_bytes()).chain(args).chain(last)));
    let found = db.remove(SCRATCH);
    let found = found.iter().filter_map(|found| found.downcast_ref::<ZSet>().ok());
    found.flatten().map(|(_, distance)| distance).collect()
}

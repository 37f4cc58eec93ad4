//! Positions on Earth.

use robj::Profile::*;
use robj::command::Command;
use robj::geo::{Area, GeoError, Position, Selection};
use robj::{Config, Error, Profile, ZSet};
use testkit::Draw;

use crate::{db_of, run};

const SICILY: &str = "geoadd g 13.361389 38.115556 Palermo 15.087269 37.502669 Catania \
                      12.758489 38.788135 edge1 17.241510 38.788135 edge2 13.361389 37.1 south";

fn in_sicily(profile: Profile, script: &str) -> String {
    run(&mut db_of(profile), &format!("{SICILY}\n{script}"))
}

/// A position within `spread` degrees of a point. Longitudes wrap round the date line.
fn near(draw: &mut Draw, (longitude, latitude): (f64, f64), spread: f64) -> Position {
    let mut shift = || spread * (draw.below(2_000_001) as f64 / 1e6 - 1.0);
    let longitude = (longitude + shift() + 180.0).rem_euclid(360.0) - 180.0;
    Position::new(longitude, (latitude + shift()).clamp(-85.0, 85.0)).unwrap()
}

#[test]
fn a_score_keeps_a_position_to_half_a_metre() {
    let mut draw = Draw::new(1);
    for _ in 0..5000 {
        let position = near(&mut draw, (0.0, 0.0), 180.0);
        let kept = Position::from_score(position.score());
        assert!(position.meters_to(kept, Redis82) < 0.5 && kept.score() == position.score());
    }
}

#[test]
fn a_search_finds_what_measuring_every_member_does() {
    let (mut draw, config, mut found_in_all) = (Draw::new(1), Config::default(), 0);
    for _ in 0..400 {
        let anchor =
            draw.pick(&[(13.0, 38.0), (0.0, 0.0), (180.0, -20.0), (-70.0, -66.0), (90.0, 75.0)]);
        let (spread, mut zset) = (draw.pick(&[1e-4, 0.01, 1.0, 4.0]), ZSet::new());
        for member in 0..draw.pick(&[20, 300]) {
            zset.insert_position(member, near(&mut draw, anchor, spread), &config);
        }
        let center = near(&mut draw, anchor, spread);
        let [width, height] = [(); 2].map(|()| spread * draw.below(100_000) as f64);
        let way = |from: Position, longitude, latitude| {
            from.meters_to(Position::new(longitude, latitude).unwrap(), Redis82)
        };
        let is_circle = draw.one_in(2);
        let is_inside = |at: Position| match is_circle {
            true => center.meters_to(at, Redis82) <= width,
            false => {
                way(at, center.longitude(), at.latitude()) <= width / 2.0
                    && way(at, at.longitude(), center.latitude()) <= height / 2.0
            }
        };
        let all = zset.iter().map(|(member, score)| (member, Position::from_score(score)));
        let inside = all.filter(|&(_, at)| is_inside(at));
        let mut expected =
            Vec::from_iter(inside.map(|(member, at)| (center.meters_to(at, Redis82), member)));
        expected.sort_by(|a, b| a.partial_cmp(b).unwrap());
        found_in_all += expected.len();

        let area = if is_circle {
            Area::circle(center, width)
        } else {
            Area::rectangle(center, width, height)
        };
        let search = |selection| {
            let found = zset.search(area.as_ref().unwrap(), selection, Redis82);
            Vec::from_iter(found.iter().map(|found| (found.meters, found.member)))
        };
        let (unsorted, count) = (search(Selection::ALL), draw.below(9).min(expected.len()));
        let mut sorted = unsorted.clone();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert_eq!(search(Selection::ALL.nearest_first()), sorted);
        assert_eq!(search(Selection::ALL.first(count)), sorted[..count]);
        assert_eq!(search(Selection::ALL.any(count)), unsorted[..count]);
        sorted.sort_by(|a, b| b.0.total_cmp(&a.0));
        assert_eq!(search(Selection::ALL.furthest_first().first(count)), sorted[..count]);
        sorted.sort_by(|a, b| a.partial_cmp(b).unwrap());
        assert_eq!(sorted, expected);
    }
    assert!(found_in_all > 3000);
}

#[test]
fn a_polygon_leaves_out_its_hollow() {
    let at = |(longitude, latitude)| Position::new(longitude, latitude).unwrap();
    let arrow = Area::polygon([(0.0, 0.0), (2.0, 1.0), (4.0, 0.0), (2.0, 4.0)].map(at)).unwrap();
    let places =
        [("hollow", (2.0, 0.5)), ("tip", (2.0, 3.5)), ("barb", (0.5, 0.5)), ("beside", (0.5, 3.0))];
    let zset = ZSet::from_iter(places.map(|(name, place)| (name, at(place).score())));
    let found = zset.search(&arrow, Selection::ALL.nearest_first(), Valkey91);
    assert!(found.iter().map(|found| found.member).eq(["barb", "tip"]));
}

#[test]
fn what_is_not_on_the_map_is_refused() {
    let origin = Position::new(0.0, 0.0).unwrap();
    assert_eq!(Position::new(f64::NAN, 0.0), Err(GeoError::Longitude.into()));
    assert_eq!(Position::new(0.0, 85.06), Err(GeoError::Latitude.into()));
    assert_eq!(Area::rectangle(origin, 1.0, f64::NAN), Err(GeoError::Length.into()));
    let line = Area::polygon([origin; 2]);
    assert!(matches!(line, Err(Error::Geo(GeoError::TooFewVertices { count: 2, .. }))));
    assert_eq!(run(&mut db_of(Redis82), "geoadd g 1 1 a 200 1 b\nexists g"), "0");
}

#[test]
fn every_profile_gives_its_servers_order_and_digits() {
    for &profile in Profile::ALL {
        let reply = |script| in_sicily(profile, script);
        assert_eq!(reply("zscore g Palermo"), "3479099956230698");
        assert_eq!(reply("geohash g Palermo absent"), "sqc8b49rny0 nil");
        assert_eq!(reply("geodist g Palermo Catania ft"), "545518.8700");
        assert_eq!(
            reply("geosearch g fromlonlat 15 37 bybox 400 400 km withdist"),
            "south 145.8836 Palermo 190.4424 edge1 279.7405 Catania 56.4413 edge2 279.7403"
        );
        assert_eq!(reply("georadius g 15 37 200 km count 2 any"), "south Palermo");
        let store =
            "geosearchstore d g frommember Palermo byradius 200 km storedist\nzscore d Catania";
        // The last digits depend on the system's sine and cosine.
        assert!(reply(store).starts_with("166.2741515696"));
        let digits = match profile {
            Redis82 | Profile::Redis810 => "13.361389338970184 38.1155563954963",
            _ => "13.36138933897018433 38.11555639549629859",
        };
        assert_eq!(reply("geopos g Palermo"), digits);
    }
}

#[test]
fn only_valkey_takes_a_polygon() {
    let search = "geosearch g bypolygon 3 13 37 16 37 13 39 asc withdist";
    assert_eq!(
        in_sicily(Valkey91, search),
        "Palermo 75035.7419 south 85830.4716 Catania 96954.8344"
    );
    assert_eq!(in_sicily(Redis82, search), "ERR syntax error");
}

#[test]
fn any_score_is_a_position_as_on_the_servers() {
    let script = "geoadd g 180 85.05112878 max\nzadd g -5 a inf b -inf c\ngeohash g max a b c";
    assert_eq!(run(&mut db_of(Redis82), script), "bp05b5048p0 bp05b5048p0 00bh0hbj200 00bh0hbj200");
}

#[test]
fn the_last_destination_is_the_key() {
    let argv = ["georadiusbymember", "g", "store", "1", "km", "store", "a", "storedist", "store"];
    assert!(Command::find(&argv).unwrap().key_positions(&argv).eq([1, 8]));
}

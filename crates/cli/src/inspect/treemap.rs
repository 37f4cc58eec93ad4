//! Dividing a rectangle in proportion to weights, into tiles that are nearly square.
//!
//! Tiles are laid in strips along the shorter side of the space that remains. A strip takes one more
//! tile for as long as that makes its worst tile squarer.

#[derive(Clone, Copy, Debug)]
pub(super) struct Rectangle {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

impl Rectangle {
    pub(super) fn sized(width: f64, height: f64) -> Self {
        Self { x: 0.0, y: 0.0, width, height }
    }

    fn transposed(self) -> Self {
        Self { x: self.y, y: self.x, width: self.height, height: self.width }
    }
}

/// Returns a tile for each of `weights`, which must be positive and do best largest first.
pub(super) fn divide(mut space: Rectangle, weights: &[u64]) -> Vec<Rectangle> {
    let scale = space.width * space.height / weights.iter().sum::<u64>() as f64;
    let areas: Vec<f64> = weights.iter().map(|&weight| weight as f64 * scale).collect();
    let (mut tiles, mut rest) = (Vec::new(), &areas[..]);
    while !rest.is_empty() {
        // A tall space is turned on its side, so that the strip is always a column at the left.
        let is_tall = space.height > space.width;
        let turn = |rectangle: Rectangle| if is_tall { rectangle.transposed() } else { rectangle };
        let wide = turn(space);
        let badness = |count: usize| worst_ratio(&rest[..count], wide.height);
        let count = (1..rest.len()).find(|&count| badness(count + 1) > badness(count));
        let (strip, later) = rest.split_at(count.unwrap_or(rest.len()));
        let (width, mut y) = (strip.iter().sum::<f64>() / wide.height, wide.y);
        for area in strip {
            tiles.push(turn(Rectangle { x: wide.x, y, width, height: area / width }));
            y += area / width;
        }
        space = turn(Rectangle { x: wide.x + width, width: wide.width - width, ..wide });
        rest = later;
    }
    tiles
}

fn worst_ratio(strip: &[f64], length: f64) -> f64 {
    let width = strip.iter().sum::<f64>() / length;
    let ratios = strip.iter().map(|area| area / (width * width));
    ratios.map(|ratio| ratio.max(1.0 / ratio)).fold(1.0, f64::max)
}

#[test]
fn tiles_are_in_proportion_inside_the_space_and_apart() {
    let (weights, slack) = ([500, 200, 120, 80, 50, 30, 15, 4, 1], 1e-6);
    let tiles = divide(Rectangle::sized(50.0, 20.0), &weights);
    for (index, (tile, weight)) in tiles.iter().zip(weights).enumerate() {
        assert!((tile.width * tile.height - weight as f64).abs() < slack);
        assert!(tile.x + tile.width < 50.0 + slack && tile.y + tile.height < 20.0 + slack);
        assert!(tile.width < 6.0 * tile.height && tile.height < 6.0 * tile.width, "{tile:?}");
        for other in &tiles[..index] {
            let is_right = other.x + other.width < tile.x + slack;
            assert!(is_right || other.y + other.height < tile.y + slack);
        }
    }
    assert_eq!(tiles.len(), weights.len());
}

//! Placing the nodes of a small graph, by stress majorisation. The same graph gets the same places.

pub type Point = (f64, f64);

const SWEEPS: usize = 120;

/// Points whose distances match those in the graph, with an edge of length 1, turned so that the
/// long side is level and moved so that the corner is at 0. Also returns the width and height.
pub fn layout(nodes: usize, edges: &[(usize, usize)]) -> (Vec<Point>, Point) {
    let distance = distances(nodes, edges);
    // Majorisation finds a local optimum, so take the best of a few spirals as the start.
    let attempts = (0..(400 / nodes.max(1)).clamp(3, 24)).map(|attempt| {
        let turn = 2.4 + 0.37 * attempt as f64;
        let spiral = |i: f64| (i.sqrt() * (i * turn).cos(), i.sqrt() * (i * turn).sin());
        let mut points: Vec<Point> = (0..nodes).map(|i| spiral(i as f64)).collect();
        let stress = (0..SWEEPS).map(|_| sweep(&mut points, &distance)).fold(0.0, |_, last| last);
        (stress, points)
    });
    let best = attempts.min_by(|a, b| a.0.total_cmp(&b.0));
    level(best.map(|(_, points)| points).unwrap_or_default())
}

/// Shortest paths. Separate components are held apart through a hub, like spokes.
fn distances(nodes: usize, edges: &[(usize, usize)]) -> Vec<Vec<f64>> {
    let mut distance = vec![vec![f64::INFINITY; nodes]; nodes];
    for &(a, b) in edges {
        (distance[a][b], distance[b][a]) = (1.0, 1.0);
    }
    for via in 0..nodes {
        distance[via][via] = 0.0;
        for a in 0..nodes {
            for b in 0..nodes {
                distance[a][b] = distance[a][b].min(distance[a][via] + distance[via][b]);
            }
        }
    }
    let reach: Vec<f64> = (distance.iter())
        .map(|row| row.iter().copied().filter(|length| length.is_finite()).fold(0.0, f64::max))
        .collect();
    let apart = 0.34 * (nodes as f64).sqrt() + 0.6;
    for (a, row) in distance.iter_mut().enumerate() {
        for (b, length) in row.iter_mut().enumerate().filter(|(_, length)| length.is_infinite()) {
            *length = apart + 0.27 * (reach[a] + reach[b]);
        }
    }
    distance
}

/// Moves each point to where the others would have it, and returns the stress met on the way.
fn sweep(points: &mut [Point], distance: &[Vec<f64>]) -> f64 {
    let mut stress = 0.0;
    for (a, row) in distance.iter().enumerate() {
        let (mut x, mut y, mut total) = (0.0, 0.0, 0.0);
        for (b, &ideal) in row.iter().enumerate().filter(|&(b, _)| b != a) {
            let (dx, dy) = (points[a].0 - points[b].0, points[a].1 - points[b].1);
            let length = (dx * dx + dy * dy).sqrt().max(1e-6);
            // Crowding is worse than a wrong distance.
            let weight = if length < 0.9 { 1.5 } else { 1.0 / (ideal * ideal) };
            x += weight * (points[b].0 + ideal * dx / length);
            y += weight * (points[b].1 + ideal * dy / length);
            total += weight;
            stress += weight * (length - ideal).powi(2);
        }
        if total > 0.0 {
            points[a] = (x / total, y / total);
        }
    }
    stress
}

fn level(mut points: Vec<Point>) -> (Vec<Point>, Point) {
    let mean = |points: &[Point], of: &dyn Fn(Point) -> f64| {
        points.iter().map(|&point| of(point)).sum::<f64>() / points.len().max(1) as f64
    };
    let (x0, y0) = (mean(&points, &|p| p.0), mean(&points, &|p| p.1));
    let skew = mean(&points, &|(x, y)| 2.0 * (x - x0) * (y - y0));
    let spread = mean(&points, &|(x, y)| (x - x0).powi(2) - (y - y0).powi(2));
    let (sin, cos) = (skew.atan2(spread) / 2.0).sin_cos();
    points.iter_mut().for_each(|p| *p = (p.0 * cos + p.1 * sin, p.1 * cos - p.0 * sin));

    let corner = points.iter().fold((f64::MAX, f64::MAX), |c, p| (c.0.min(p.0), c.1.min(p.1)));
    points.iter_mut().for_each(|p| *p = (p.0 - corner.0, p.1 - corner.1));
    let size = points.iter().fold((0.0, 0.0), |size: Point, p| (size.0.max(p.0), size.1.max(p.1)));
    (points, size)
}

/// Whether a node's label is better above it, because its edges mostly lead down.
pub fn label_above(node: usize, points: &[Point], edges: &[(usize, usize)]) -> bool {
    let ends = edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).filter(|edge| edge.0 == node);
    // Cubed, so that a steep edge counts for more than several shallow ones.
    ends.map(|(_, other)| (points[other].1 - points[node].1).powi(3)).sum::<f64>() > 0.0
}

/// Where a list has `item`, which is added if it is new.
pub fn intern<'a>(list: &mut Vec<&'a str>, item: &'a str) -> usize {
    list.iter().position(|&known| known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

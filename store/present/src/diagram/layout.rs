//! Sugiyama's layered layout. Rows of boxes alternate with rows of labels. A link has a dummy node
//! in every row that it crosses, so that nothing covers anything else.
//!
//! The existing layout crates place nodes, but neither route links nor leave room for their labels.

use std::cmp::{Ordering, Reverse};

use emath::{Pos2, Rect, Vec2, pos2, vec2};
use foldhash::HashMap;

use super::{
    drawing,
    model::{Diagram, Link, LinkKind},
};

const BETWEEN_BOXES: f32 = 26.0;

const BETWEEN_LINES: f32 = 12.0;

/// The least gap between two rows, which is where lines bend.
const BETWEEN_ROWS: f32 = 26.0;

/// A line runs straight for this distance from a box, to leave room for its arrowhead.
const STUB: f32 = 14.0;

/// How far a link from a class to itself sticks out from the box.
const LOOP: f32 = 24.0;

const SWEEPS: usize = 24;

/// A box, a label, or a dummy node where a link crosses a row.
#[derive(Default)]
struct Node {
    row: usize,
    size: Vec2,
    left: f32,
    /// The distance from the node's left edge to the point where links meet it.
    anchor: f32,
    neighbours: Vec<usize>,
}

impl Node {
    fn x(&self) -> f32 {
        self.left + self.anchor
    }
}

/// Gives each box its rectangle, and each link its route and the rectangle of its label.
pub(super) fn arrange(diagram: &mut Diagram) {
    let (loops, links) = std::mem::take(&mut diagram.links)
        .into_iter()
        .partition::<Vec<_>, _>(|link| link.from == link.to);
    diagram.links = links;
    let mut nodes = Vec::new();
    for (index, class_box) in diagram.boxes.iter_mut().enumerate() {
        let labels = loops.iter().filter(|link| link.from == index).map(drawing::size_of_label);
        let beside = labels.fold(Vec2::ZERO, |all, label| {
            vec2(all.x.max(label.x + LOOP), all.y + label.y + STUB / 2.0)
        });
        let size = drawing::size_of_box(class_box).max(vec2(0.0, beside.y));
        class_box.rect = Rect::from_min_size(Pos2::ZERO, size);
        nodes.push(Node {
            size: size + vec2(beside.x, 0.0),
            anchor: size.x / 2.0,
            ..Node::default()
        });
    }
    let ranks = ranks(diagram, &Vec::from_iter(nodes.iter().map(|node| node.size)));
    nodes.iter_mut().zip(ranks).for_each(|(node, rank)| node.row = 2 * rank);
    let mut shared_nodes = HashMap::default();
    let paths = Vec::from_iter(
        diagram.links.iter().map(|link| add_dummy_nodes(&mut nodes, &mut shared_nodes, link)),
    );
    let rows = order(&nodes);
    align(&mut nodes, &rows);

    let bands = bands(&nodes, &rows);
    let corner = |node: &Node| vec2(node.left, bands[node.row].0);
    diagram
        .boxes
        .iter_mut()
        .zip(&nodes)
        .for_each(|(class_box, node)| class_box.rect = class_box.rect.translate(corner(node)));
    let ports = ports(&nodes, &paths);
    for ((link, (path, label)), ports) in diagram.links.iter_mut().zip(&paths).zip(ports) {
        link.label = label.map_or(Rect::NOTHING, |label| {
            Rect::from_min_size(corner(&nodes[label]).to_pos2(), nodes[label].size)
        });
        link.route = route(&nodes, &bands, path, ports);
    }
    add_loops(diagram, loops);
}

/// Returns the top and the bottom of each row. A gap is wider if the lines in it go far sideways.
fn bands(nodes: &[Node], rows: &[Vec<usize>]) -> Vec<(f32, f32)> {
    let mut all = Vec::<(f32, f32)>::new();
    for row in rows {
        let members = || row.iter().map(|index| &nodes[*index]);
        let edges = members()
            .flat_map(|node| node.neighbours.iter().map(move |other| (node, &nodes[*other])));
        let sideways: f32 = edges
            .filter(|(node, other)| other.row < node.row)
            .map(|(node, other)| (node.x() - other.x()).abs())
            .sum();
        let top = all
            .last()
            .map_or(0.0, |(_, bottom)| bottom + BETWEEN_ROWS * (1.0 + sideways / 800.0).min(2.5));
        all.push((top, top + members().map(|node| node.size.y).fold(0.0, f32::max)));
    }
    all
}

/// Routes each link from a class to itself along the right side of its box.
fn add_loops(diagram: &mut Diagram, loops: Vec<Link>) {
    let mut corners =
        Vec::from_iter(diagram.boxes.iter().map(|class_box| class_box.rect.right_top()));
    for mut link in loops {
        let size = drawing::size_of_label(&link);
        let start = corners[link.from] + vec2(0.0, STUB / 4.0);
        link.label = Rect::from_min_size(start + vec2(LOOP, 0.0), size);
        link.route =
            vec![start, link.label.left_top(), link.label.left_bottom(), start + vec2(0.0, size.y)];
        corners[link.from].y += size.y + STUB / 2.0;
        diagram.links.push(link);
    }
}

/// Returns the layer of each box. Parents are above their children. A class with neither is placed
/// below a class that links to it.
fn ranks(diagram: &Diagram, sizes: &[Vec2]) -> Vec<usize> {
    let count = sizes.len();
    let links = &diagram.links;
    let generalisations = || links.iter().filter(|link| link.ends.is_empty());
    let mut ranks = vec![0; count];
    let push_children_down = |ranks: &mut Vec<usize>| {
        // Asserted and inferred links together may form a cycle, so the ranks are bounded.
        for _ in 0..count {
            generalisations().for_each(|link| {
                ranks[link.from] = ranks[link.from].max(ranks[link.to] + 1).min(count)
            });
        }
    };
    push_children_down(&mut ranks);
    for class in (0..count).filter(|class| generalisations().all(|link| link.from != *class)) {
        let nearest = generalisations()
            .filter(|link| link.to == class)
            .map(|link| ranks[link.from].saturating_sub(1))
            .min();
        let is_placed = |other: usize| {
            other < class || generalisations().any(|link| link.from == other || link.to == other)
        };
        let sources = links
            .iter()
            .filter(|link| link.to == class && link.from != class && is_placed(link.from));
        ranks[class] =
            nearest.or_else(|| sources.map(|link| ranks[link.from] + 1).min()).unwrap_or(0);
    }

    // The childless classes of a row that is too wide move down to the next row.
    let area: f32 =
        sizes.iter().map(|size| (size.x + BETWEEN_BOXES) * (size.y + 3.0 * BETWEEN_ROWS)).sum();
    let widest = (1.5 * area.sqrt()).max(900.0);
    for rank in 0..2 * count {
        let mut row = Vec::from_iter((0..count).filter(|class| ranks[*class] == rank));
        let has_children = |class: usize| generalisations().any(|link| link.to == class);
        row.sort_by_key(|class| {
            (
                !has_children(*class),
                Reverse(
                    links.iter().filter(|link| link.from == *class || link.to == *class).count(),
                ),
            )
        });
        let mut width = 0.0;
        for class in row {
            ranks[class] +=
                usize::from(width > 0.0 && width + sizes[class].x > widest && !has_children(class));
            width += sizes[class].x + BETWEEN_BOXES;
        }
    }
    ranks
}

/// Adds the dummy nodes of a link. Returns all nodes on its path,
/// and the node that holds its label.
///
/// The generalisations of one parent share their nodes.
/// A link within a row dips into the row below.
fn add_dummy_nodes(
    nodes: &mut Vec<Node>,
    shared_nodes: &mut HashMap<(usize, bool, usize), usize>,
    link: &Link,
) -> (Vec<usize>, Option<usize>) {
    let from = nodes[link.from].row;
    let to = nodes[link.to].row;
    let rows = match from.cmp(&to) {
        Ordering::Less => Vec::from_iter(from + 1..to),
        Ordering::Equal => vec![from + 1],
        Ordering::Greater => Vec::from_iter((to + 1..from).rev()),
    };
    let mut path = vec![link.from];
    let mut label = None;
    for &row in &rows {
        let mut node = nodes.len();
        if link.ends.is_empty() {
            node = *shared_nodes
                .entry((link.to, link.kind == LinkKind::Inferred, row))
                .or_insert(node);
        }
        if node == nodes.len() {
            nodes.push(Node { row, ..Node::default() });
        }
        if !link.ends.is_empty() && label.is_none() {
            nodes[node].size = drawing::size_of_label(link);
            nodes[node].anchor = if from == to { nodes[node].size.x / 2.0 } else { 0.0 };
            label = Some(node);
        }
        path.push(node);
    }
    path.push(link.to);
    for pair in path.windows(2) {
        if !nodes[pair[0]].neighbours.contains(&pair[1]) {
            nodes[pair[0]].neighbours.push(pair[1]);
            nodes[pair[1]].neighbours.push(pair[0]);
        }
    }
    (path, label)
}

/// Returns the nodes of each row from left to right. Rows are sorted by barycentres from several
/// starting orders, and the result with the fewest crossings wins.
fn order(nodes: &[Node]) -> Vec<Vec<usize>> {
    let mut rows = vec![Vec::new(); nodes.iter().map(|node| node.row + 1).max().unwrap_or(0)];
    nodes.iter().enumerate().for_each(|(index, node)| rows[node.row].push(index));
    let mut positions = vec![0.0; nodes.len()];
    let number = |row: &[usize], positions: &mut [f32]| {
        row.iter()
            .enumerate()
            .for_each(|(index, node)| positions[*node] = (index as f32 + 0.5) / row.len() as f32);
    };
    let mut best = (usize::MAX, rows.clone());
    for start in 0..(4000 / (nodes.len() + 1)).clamp(1, SWEEPS) as u64 {
        for row in &mut rows {
            row.sort_by_key(|node| {
                if start == 0 {
                    *node as u64
                } else {
                    xxhash_rust::xxh3::xxh3_64_with_seed(&(*node as u64).to_le_bytes(), start)
                }
            });
            number(row, &mut positions);
        }
        for sweep in 0..SWEEPS / 2 {
            let is_down = sweep % 2 == 0;
            for step in 0..rows.len() {
                let row = if is_down { step } else { rows.len() - 1 - step };
                let centre = |node: usize| {
                    let earlier = nodes[node]
                        .neighbours
                        .iter()
                        .filter(|other| (nodes[**other].row < row) == is_down);
                    mean(earlier.map(|other| positions[*other])).unwrap_or(positions[node])
                };
                rows[row].sort_by(|a, b| centre(*a).total_cmp(&centre(*b)));
                number(&rows[row], &mut positions);
            }
            let count = rows.iter().map(|row| crossings(nodes, row, &positions)).sum();
            if count < best.0 {
                best = (count, rows.clone());
            }
        }
    }
    best.1
}

/// Counts the crossings among the lines from `row` to the next row.
fn crossings(nodes: &[Node], row: &[usize], positions: &[f32]) -> usize {
    let below = |node: &usize| {
        Vec::from_iter(
            nodes[*node]
                .neighbours
                .iter()
                .filter(|other| nodes[**other].row > nodes[*node].row)
                .map(|other| positions[*other]),
        )
    };
    let mut ends = Vec::new();
    let mut count = 0;
    for new_ends in row.iter().map(below) {
        count +=
            new_ends.iter().map(|new| ends.iter().filter(|end| *end > new).count()).sum::<usize>();
        ends.extend(new_ends);
    }
    count
}

fn mean(all: impl Iterator<Item = f32>) -> Option<f32> {
    let (sum, count) = all.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// Moves each node as close to its neighbours as its row allows. Nodes that would collide are
/// pooled and move together.
fn align(nodes: &mut [Node], rows: &[Vec<usize>]) {
    for sweep in 0..16 * SWEEPS {
        for step in 0..rows.len() {
            let row = &rows[if sweep % 2 == 0 { step } else { rows.len() - 1 - step }];
            let mut offsets = Vec::new();
            let mut pools = Vec::<(f32, usize)>::new();
            let mut offset = 0.0;
            for node in row.iter().map(|index| &nodes[*index]) {
                let wanted =
                    mean(node.neighbours.iter().map(|other| nodes[*other].x())).unwrap_or(0.0);
                let mut pool = (wanted - node.anchor - offset, 1);
                while let Some(last) =
                    pools.pop_if(|last| last.0 / last.1 as f32 > pool.0 / pool.1 as f32)
                {
                    pool = (last.0 + pool.0, last.1 + pool.1);
                }
                pools.push(pool);
                offsets.push(offset);
                offset +=
                    node.size.x + if node.row % 2 == 0 { BETWEEN_BOXES } else { BETWEEN_LINES };
            }
            let shifts = pools
                .iter()
                .flat_map(|(sum, count)| std::iter::repeat_n(sum / *count as f32, *count));
            row.iter()
                .zip(offsets)
                .zip(shifts)
                .for_each(|((node, offset), shift)| nodes[*node].left = offset + shift);
        }
    }
}

/// Returns the x coordinates at which each link meets its two boxes. The links on one side of a box
/// are spread along that side.
fn ports(nodes: &[Node], paths: &[(Vec<usize>, Option<usize>)]) -> Vec<[f32; 2]> {
    let mut sides = HashMap::<_, Vec<_>>::default();
    for (number, (path, _)) in paths.iter().enumerate() {
        for (end, node, next) in
            [(0, path[0], path[1]), (1, path[path.len() - 1], path[path.len() - 2])]
        {
            sides
                .entry((node, nodes[next].row > nodes[node].row))
                .or_default()
                .push((next, number, end));
        }
    }
    let mut ports = vec![[0.0; 2]; paths.len()];
    for ((node, _), mut ends) in sides {
        ends.sort_by(|a, b| nodes[a.0].x().total_cmp(&nodes[b.0].x()));
        let groups = Vec::from_iter(ends.chunk_by(|a, b| a.0 == b.0));
        let share = 2.0 * nodes[node].anchor / groups.len() as f32;
        for (index, group) in groups.iter().enumerate() {
            // The link is as straight as its share of the side allows.
            let middle = nodes[node].left + share * (index as f32 + 0.5);
            let slack = (share / 2.0 - STUB).max(0.0);
            let x = nodes[group[0].0].x().clamp(middle - slack, middle + slack);
            group.iter().for_each(|(_, link, end)| ports[*link][*end] = x);
        }
    }
    ports
}

/// Returns the points of a link's line: straight within each row, and curved between rows.
fn route(nodes: &[Node], bands: &[(f32, f32)], path: &[usize], ports: [f32; 2]) -> Vec<Pos2> {
    let (first, last) = (&nodes[path[0]], &nodes[path[path.len() - 1]]);
    let leaving = |node: &Node, next: usize, x| {
        let (top, bottom) = bands[node.row];
        match nodes[next].row > node.row {
            true => [pos2(x, top + node.size.y), pos2(x, bottom.max(top + node.size.y + STUB))],
            false => [pos2(x, top), pos2(x, top - STUB)],
        }
    };
    let mut stretches = vec![leaving(first, path[1], ports[0])];
    stretches.extend(path[1..path.len() - 1].iter().map(|node| {
        let node = &nodes[*node];
        let (top, bottom) = bands[node.row];
        let half = 1.0_f32.copysign(ports[1] - ports[0]);
        match first.row.cmp(&last.row) {
            Ordering::Less => [pos2(node.x(), top), pos2(node.x(), bottom)],
            Ordering::Equal => [pos2(node.x() - half, top), pos2(node.x() + half, top)],
            Ordering::Greater => [pos2(node.x(), bottom), pos2(node.x(), top)],
        }
    }));
    let [end, before] = leaving(last, path[path.len() - 2], ports[1]);
    stretches.push([before, end]);
    let mut points = stretches[0].to_vec();
    for pair in stretches.windows(2) {
        let is_level = |stretch: &[Pos2; 2]| stretch[0].x != stretch[1].x;
        points.extend(bend(pair[0][1], pair[1][0], [is_level(&pair[0]), is_level(&pair[1])]));
        points.extend(pair[1]);
    }
    points.dedup();
    points
}

/// Returns the points of a Bézier curve between `from` and `to`. The curve is horizontal at an end
/// that is level, and vertical at any other.
fn bend(from: Pos2, to: Pos2, are_level: [bool; 2]) -> impl Iterator<Item = Pos2> {
    const STEPS: u8 = 12;
    let pull = |is_level| (to - from) * if is_level { vec2(0.5, 0.0) } else { vec2(0.0, 0.6) };
    let (a, b) = (from + pull(are_level[0]), to - pull(are_level[1]));
    (1..STEPS).map(move |step| {
        let t = f32::from(step) / f32::from(STEPS);
        let (ab, bc, cd) = (from.lerp(a, t), a.lerp(b, t), b.lerp(to, t));
        ab.lerp(bc, t).lerp(bc.lerp(cd, t), t)
    })
}

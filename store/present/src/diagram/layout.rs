//! Sugiyama's layered layout. Rows of boxes take turns with rows of labels, and a line has a place
//! of its own in every row that it crosses, so nothing covers anything else.
//!
//! Layout crates place nodes, but give no routes for lines and keep no room for their labels.

use emath::{Pos2, Rect, Vec2, pos2, vec2};
use foldhash::HashMap;

use super::{
    drawing,
    model::{Diagram, Link, LinkKind},
};

const BETWEEN_BOXES: f32 = 26.0;

const BETWEEN_LINES: f32 = 12.0;

/// Lines change their course between two rows.
const BETWEEN_ROWS: f32 = 26.0;

/// A line runs straight this far from a box, which is room for its arrowhead.
const STUB: f32 = 14.0;

const LOOP: f32 = 24.0;

const SWEEPS: usize = 24;

/// A box, a label, or the place where a line crosses a row.
#[derive(Default)]
struct Node {
    row: usize,
    size: Vec2,
    left: f32,
    /// How far from its left a line meets it.
    anchor: f32,
    neighbours: Vec<usize>,
}

impl Node {
    fn x(&self) -> f32 {
        self.left + self.anchor
    }
}

pub(super) fn arrange(diagram: &mut Diagram) {
    let (loops, links) = std::mem::take(&mut diagram.links)
        .into_iter()
        .partition::<Vec<_>, _>(|it| it.from == it.to);
    diagram.links = links;
    let mut nodes = Vec::new();
    for (at, own) in diagram.boxes.iter_mut().enumerate() {
        let labels = loops.iter().filter(|it| it.from == at).map(drawing::size_of_label);
        let beside = labels
            .fold(Vec2::ZERO, |all, it| vec2(all.x.max(it.x + LOOP), all.y + it.y + STUB / 2.0));
        let size = drawing::size_of_box(own).max(vec2(0.0, beside.y));
        own.rect = Rect::from_min_size(Pos2::ZERO, size);
        nodes.push(Node {
            size: size + vec2(beside.x, 0.0),
            anchor: size.x / 2.0,
            ..Node::default()
        });
    }
    let ranks = ranks(diagram, &Vec::from_iter(nodes.iter().map(|it| it.size)));
    nodes.iter_mut().zip(ranks).for_each(|(node, rank)| node.row = 2 * rank);
    let mut trunks = HashMap::default();
    let paths = Vec::from_iter(diagram.links.iter().map(|it| thread(&mut nodes, &mut trunks, it)));
    let rows = order(&nodes);
    align(&mut nodes, &rows);

    let bands = bands(&nodes, &rows);
    let corner = |own: &Node| vec2(own.left, bands[own.row].0);
    diagram
        .boxes
        .iter_mut()
        .zip(&nodes)
        .for_each(|(own, node)| own.rect = own.rect.translate(corner(node)));
    let ports = ports(&nodes, &paths);
    for ((link, (path, label)), ports) in diagram.links.iter_mut().zip(&paths).zip(ports) {
        link.label = label.map_or(Rect::NOTHING, |it| {
            Rect::from_min_size(corner(&nodes[it]).to_pos2(), nodes[it].size)
        });
        link.route = route(&nodes, &bands, path, ports);
    }
    add_loops(diagram, loops);
}

/// The top and the bottom of each row. Lines that go far sideways get more room to keep apart.
fn bands(nodes: &[Node], rows: &[Vec<usize>]) -> Vec<(f32, f32)> {
    let mut all = Vec::<(f32, f32)>::new();
    for row in rows {
        let own = || row.iter().map(|it| &nodes[*it]);
        let ways = own().flat_map(|own| own.neighbours.iter().map(move |it| (own, &nodes[*it])));
        let sideways: f32 = ways
            .filter(|(own, it)| it.row < own.row)
            .map(|(own, it)| (own.x() - it.x()).abs())
            .sum();
        let top =
            all.last().map_or(0.0, |it| it.1 + BETWEEN_ROWS * (1.0 + sideways / 800.0).min(2.5));
        all.push((top, top + own().map(|it| it.size.y).fold(0.0, f32::max)));
    }
    all
}

/// A link from a class to itself is at the right of its box.
fn add_loops(diagram: &mut Diagram, loops: Vec<Link>) {
    let mut corners = Vec::from_iter(diagram.boxes.iter().map(|it| it.rect.right_top()));
    for mut link in loops {
        let (size, start) =
            (drawing::size_of_label(&link), corners[link.from] + vec2(0.0, STUB / 4.0));
        link.label = Rect::from_min_size(start + vec2(LOOP, 0.0), size);
        link.route =
            vec![start, link.label.left_top(), link.label.left_bottom(), start + vec2(0.0, size.y)];
        corners[link.from].y += size.y + STUB / 2.0;
        diagram.links.push(link);
    }
}

/// Parents stand above their children. A class that has neither stands below one that it is linked to.
fn ranks(diagram: &Diagram, sizes: &[Vec2]) -> Vec<usize> {
    let (count, links) = (sizes.len(), &diagram.links);
    let generalisations = || links.iter().filter(|it| it.ends.is_empty());
    let mut ranks = vec![0; count];
    let settle = |ranks: &mut Vec<usize>| {
        // Stated and inferred links together may form a cycle, hence the bound.
        for _ in 0..count {
            generalisations()
                .for_each(|it| ranks[it.from] = ranks[it.from].max(ranks[it.to] + 1).min(count));
        }
    };
    settle(&mut ranks);
    for own in (0..count).filter(|own| generalisations().all(|it| it.from != *own)) {
        let nearest = generalisations()
            .filter(|it| it.to == own)
            .map(|it| ranks[it.from].saturating_sub(1))
            .min();
        let is_placed = |other: usize| {
            other < own || generalisations().any(|it| it.from == other || it.to == other)
        };
        let sources =
            links.iter().filter(|it| it.to == own && it.from != own && is_placed(it.from));
        ranks[own] = nearest.or_else(|| sources.map(|it| ranks[it.from] + 1).min()).unwrap_or(0);
    }

    // A row that is too wide hands its childless classes down to the next.
    let area: f32 =
        sizes.iter().map(|it| (it.x + BETWEEN_BOXES) * (it.y + 3.0 * BETWEEN_ROWS)).sum();
    let widest = (1.5 * area.sqrt()).max(900.0);
    for rank in 0..2 * count {
        let mut row = Vec::from_iter((0..count).filter(|it| ranks[*it] == rank));
        let has_children = |own: usize| generalisations().any(|it| it.to == own);
        row.sort_by_key(|own| {
            (
                !has_children(*own),
                std::cmp::Reverse(
                    links.iter().filter(|it| it.from == *own || it.to == *own).count(),
                ),
            )
        });
        let mut width = 0.0;
        for own in row {
            ranks[own] +=
                usize::from(width > 0.0 && width + sizes[own].x > widest && !has_children(own));
            width += sizes[own].x + BETWEEN_BOXES;
        }
    }
    ranks
}

/// The nodes that a link passes, and the one that is its label. The generalisations of one parent
/// share theirs. A link within a row dips into the row below.
fn thread(
    nodes: &mut Vec<Node>,
    trunks: &mut HashMap<(usize, bool, usize), usize>,
    link: &Link,
) -> (Vec<usize>, Option<usize>) {
    let (from, to) = (nodes[link.from].row, nodes[link.to].row);
    let rows = match from.cmp(&to) {
        std::cmp::Ordering::Less => Vec::from_iter(from + 1..to),
        std::cmp::Ordering::Equal => vec![from + 1],
        std::cmp::Ordering::Greater => Vec::from_iter((to + 1..from).rev()),
    };
    let (mut path, mut label) = (vec![link.from], None);
    for &row in &rows {
        let mut own = nodes.len();
        if link.ends.is_empty() {
            own = *trunks.entry((link.to, link.kind == LinkKind::Inferred, row)).or_insert(own);
        }
        if own == nodes.len() {
            nodes.push(Node { row, ..Node::default() });
        }
        if !link.ends.is_empty() && label.is_none() {
            nodes[own].size = drawing::size_of_label(link);
            nodes[own].anchor = if from == to { nodes[own].size.x / 2.0 } else { 0.0 };
            label = Some(own);
        }
        path.push(own);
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

/// Each row from left to right, sorted by barycentres, from several starts. The fewest crossings win.
fn order(nodes: &[Node]) -> Vec<Vec<usize>> {
    let mut rows = vec![Vec::new(); nodes.iter().map(|it| it.row + 1).max().unwrap_or(0)];
    nodes.iter().enumerate().for_each(|(own, node)| rows[node.row].push(own));
    let mut places = vec![0.0; nodes.len()];
    let number = |row: &[usize], places: &mut [f32]| {
        row.iter()
            .enumerate()
            .for_each(|(at, own)| places[*own] = (at as f32 + 0.5) / row.len() as f32);
    };
    let mut best = (usize::MAX, rows.clone());
    for start in 0..(4000 / (nodes.len() + 1)).clamp(1, SWEEPS) as u64 {
        for row in &mut rows {
            row.sort_by_key(|own| {
                if start == 0 {
                    *own as u64
                } else {
                    xxhash_rust::xxh3::xxh3_64_with_seed(&(*own as u64).to_le_bytes(), start)
                }
            });
            number(row, &mut places);
        }
        for sweep in 0..SWEEPS / 2 {
            let is_down = sweep % 2 == 0;
            for step in 0..rows.len() {
                let at = if is_down { step } else { rows.len() - 1 - step };
                let centre = |own: usize| {
                    let earlier =
                        nodes[own].neighbours.iter().filter(|it| (nodes[**it].row < at) == is_down);
                    mean(earlier.map(|it| places[*it])).unwrap_or(places[own])
                };
                rows[at].sort_by(|a, b| centre(*a).total_cmp(&centre(*b)));
                number(&rows[at], &mut places);
            }
            let count = rows.iter().map(|it| crossings(nodes, it, &places)).sum();
            if count < best.0 {
                best = (count, rows.clone());
            }
        }
    }
    best.1
}

/// Of the lines from `row` to the next.
fn crossings(nodes: &[Node], row: &[usize], places: &[f32]) -> usize {
    let below = |own: &usize| {
        Vec::from_iter(
            nodes[*own]
                .neighbours
                .iter()
                .filter(|it| nodes[**it].row > nodes[*own].row)
                .map(|it| places[*it]),
        )
    };
    let (mut ends, mut count) = (Vec::new(), 0);
    for own in row.iter().map(below) {
        count += own.iter().map(|new| ends.iter().filter(|it| *it > new).count()).sum::<usize>();
        ends.extend(own);
    }
    count
}

fn mean(all: impl Iterator<Item = f32>) -> Option<f32> {
    let (sum, count) = all.fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// Moves each node as near to its neighbours as its row allows, by pooling those that would collide.
fn align(nodes: &mut [Node], rows: &[Vec<usize>]) {
    for sweep in 0..16 * SWEEPS {
        for step in 0..rows.len() {
            let row = &rows[if sweep % 2 == 0 { step } else { rows.len() - 1 - step }];
            let (mut offsets, mut pools, mut offset) =
                (Vec::new(), Vec::<(f32, usize)>::new(), 0.0);
            for own in row.iter().map(|it| &nodes[*it]) {
                let wanted = mean(own.neighbours.iter().map(|it| nodes[*it].x())).unwrap_or(0.0);
                let mut pool = (wanted - own.anchor - offset, 1);
                while let Some(last) =
                    pools.pop_if(|last| last.0 / last.1 as f32 > pool.0 / pool.1 as f32)
                {
                    pool = (last.0 + pool.0, last.1 + pool.1);
                }
                pools.push(pool);
                offsets.push(offset);
                offset += own.size.x + if own.row % 2 == 0 { BETWEEN_BOXES } else { BETWEEN_LINES };
            }
            let shifts = pools
                .iter()
                .flat_map(|(sum, count)| std::iter::repeat_n(sum / *count as f32, *count));
            row.iter()
                .zip(offsets)
                .zip(shifts)
                .for_each(|((own, offset), shift)| nodes[*own].left = offset + shift);
        }
    }
}

/// Where each link meets its two boxes. Those on one side of a box are spread along it.
fn ports(nodes: &[Node], paths: &[(Vec<usize>, Option<usize>)]) -> Vec<[f32; 2]> {
    let mut sides = HashMap::<_, Vec<_>>::default();
    for (number, (path, _)) in paths.iter().enumerate() {
        for (end, own, next) in
            [(0, path[0], path[1]), (1, path[path.len() - 1], path[path.len() - 2])]
        {
            sides
                .entry((own, nodes[next].row > nodes[own].row))
                .or_default()
                .push((next, number, end));
        }
    }
    let mut ports = vec![[0.0; 2]; paths.len()];
    for ((own, _), mut ends) in sides {
        ends.sort_by(|a, b| nodes[a.0].x().total_cmp(&nodes[b.0].x()));
        let groups = Vec::from_iter(ends.chunk_by(|a, b| a.0 == b.0));
        let share = 2.0 * nodes[own].anchor / groups.len() as f32;
        for (at, group) in groups.iter().enumerate() {
            // As near to straight as its share of the side allows.
            let (middle, play) =
                (nodes[own].left + share * (at as f32 + 0.5), (share / 2.0 - STUB).max(0.0));
            let x = nodes[group[0].0].x().clamp(middle - play, middle + play);
            group.iter().for_each(|it| ports[it.1][it.2] = x);
        }
    }
    ports
}

fn route(nodes: &[Node], bands: &[(f32, f32)], path: &[usize], ports: [f32; 2]) -> Vec<Pos2> {
    let (first, last) = (&nodes[path[0]], &nodes[path[path.len() - 1]]);
    let leaving = |own: &Node, next: usize, x| {
        let (top, bottom) = bands[own.row];
        match nodes[next].row > own.row {
            true => [pos2(x, top + own.size.y), pos2(x, bottom.max(top + own.size.y + STUB))],
            false => [pos2(x, top), pos2(x, top - STUB)],
        }
    };
    let mut stretches = vec![leaving(first, path[1], ports[0])];
    stretches.extend(path[1..path.len() - 1].iter().map(|own| {
        let (own, (top, bottom)) = (&nodes[*own], bands[nodes[*own].row]);
        let half = 1.0_f32.copysign(ports[1] - ports[0]);
        match first.row.cmp(&last.row) {
            std::cmp::Ordering::Less => [pos2(own.x(), top), pos2(own.x(), bottom)],
            std::cmp::Ordering::Equal => [pos2(own.x() - half, top), pos2(own.x() + half, top)],
            std::cmp::Ordering::Greater => [pos2(own.x(), bottom), pos2(own.x(), top)],
        }
    }));
    let [end, before] = leaving(last, path[path.len() - 2], ports[1]);
    stretches.push([before, end]);
    let mut points = stretches[0].to_vec();
    for pair in stretches.windows(2) {
        let is_level = |it: &[Pos2; 2]| it[0].x != it[1].x;
        points.extend(bend(pair[0][1], pair[1][0], [is_level(&pair[0]), is_level(&pair[1])]));
        points.extend(pair[1]);
    }
    points.dedup();
    points
}

/// The points of a curve between `from` and `to`. It is upright at each end that is not level.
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

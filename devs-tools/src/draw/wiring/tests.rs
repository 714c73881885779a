//! Random diagrams, held against plain geometry.

use super::*;

fn random_graph(seed: u64) -> BlockGraph {
    let mut state = seed;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let names = |count: usize| (0..count).map(|number| format!("p{number}")).collect::<Vec<_>>();
    let mut graph =
        BlockGraph { inputs: names(1 + below(3)), outputs: names(1 + below(3)), ..Default::default() };
    for _ in 0..=below(7) {
        let (inputs, outputs) = (names(1 + below(4)), names(1 + below(4)));
        graph.blocks.push(Block { title: "n".repeat(below(20)), inputs, outputs, ..Block::default() });
    }
    for number in 0..below(24) {
        let [from, to] = [true, false].map(|is_source| {
            let block = Some(below(graph.blocks.len() + 1)).filter(|block| *block < graph.blocks.len());
            let ports = match block.map(|block| &graph.blocks[block]) {
                Some(block) => [&block.inputs, &block.outputs][usize::from(is_source)],
                None => [&graph.outputs, &graph.inputs][usize::from(is_source)],
            };
            Terminal { block, port: below(ports.len()) }
        });
        let label = "if so ".repeat(below(12).saturating_sub(7) * 2);
        graph.wires.push(Wire { from, to, label, number });
    }
    graph
}

/// The corners of a path, read from its text.
fn corners(path: &str) -> Vec<Point> {
    let point = |text: &str| {
        let numbers: Vec<f64> =
            text.split([' ', 'L']).take(2).map(|number| number.parse().unwrap()).collect();
        Point { x: numbers[0], y: numbers[1] }
    };
    path[1..].split('Q').chain(path.rsplit('L').next()).map(point).collect()
}

fn stretches(route: &Route) -> Vec<Frame> {
    let dots: Vec<_> = corners(&route.path).into_iter().map(|at| Frame::around(at, (0.0, 0.0))).collect();
    dots.windows(2).map(|ends| Frame::hull(ends.iter().copied())).collect()
}

/// How far two rectangles overlap along each axis; below 0 they are apart.
fn overlap(a: Frame, b: Frame) -> (f64, f64) {
    let hull = Frame::hull([a, b].into_iter());
    (a.width + b.width - hull.width, a.height + b.height - hull.height)
}

fn enters(a: Frame, b: Frame) -> bool {
    let inner = Frame { x: b.x + 0.5, y: b.y + 0.5, width: b.width - 1.0, height: b.height - 1.0 };
    let (across, down) = overlap(a, inner);
    across >= 0.0 && down >= 0.0
}

#[test]
fn wires_join_their_ports_and_keep_clear_of_blocks_labels_and_each_other() {
    for seed in 0..150 {
        let graph = random_graph(seed);
        let layout = graph.layout();
        let labels = layout.wires.iter().filter(|route| !route.lines.is_empty()).map(|route| route.label);
        let boxes: Vec<_> = layout.blocks.iter().map(|block| block.frame).chain(labels).collect();
        for (place, &frame) in boxes.iter().enumerate() {
            assert!(boxes[..place].iter().all(|&other| !enters(other, frame)), "seed {seed}");
        }
        for (wire, route) in graph.wires.iter().zip(&layout.wires) {
            let start =
                wire.from.block.map_or(&layout.inputs, |at| &layout.blocks[at].outputs)[wire.from.port];
            let end = wire.to.block.map_or(&layout.outputs, |at| &layout.blocks[at].inputs)[wire.to.port];
            let corners = corners(&route.path);
            assert_eq!((corners[0], corners[corners.len() - 1]), (start, end), "seed {seed}");
            assert_eq!(route.lines.join(" "), wire.label.trim());
            let strangers = graph.wires.iter().zip(&layout.wires);
            let strangers = strangers.filter(|(other, _)| other.from != wire.from && other.to != wire.to);
            let foreign: Vec<_> = strangers.flat_map(|(_, route)| stretches(route)).collect();
            for stretch in stretches(route) {
                assert!(stretch.width == 0.0 || stretch.height == 0.0, "seed {seed}: {}", route.path);
                assert_eq!(Frame::hull([stretch, layout.frame].into_iter()), layout.frame, "seed {seed}");
                assert!(boxes.iter().all(|&frame| !enters(stretch, frame)), "seed {seed}: {}", route.path);
                for (across, down) in foreign.iter().map(|&other| overlap(stretch, other)) {
                    assert!(
                        across.min(down) <= -4.0 || across.max(down) <= 0.0,
                        "seed {seed}: {}",
                        route.path
                    );
                }
            }
        }
    }
}

#[test]
fn lanes_do_not_grow_as_the_square_of_a_chain() {
    let (count, port) = (2000, || vec!["p".to_owned()]);
    let blocks = vec![Block { inputs: port(), outputs: port(), ..Block::default() }; count];
    let wire = |from, to| Wire {
        from: Terminal { block: Some(from), port: 0 },
        to: Terminal { block: to, port: 0 },
        ..Wire::default()
    };
    let wires = (1..count).flat_map(|block| [wire(block - 1, Some(block)), wire(block, None)]).collect();
    let graph = BlockGraph { outputs: port(), blocks, wires, ..BlockGraph::default() };
    assert!(Skeleton::new(&graph, &graph.feedback()).items.len() <= 3 * count);
}

/// That of the torus of `n` cells that is most nearly square.
fn width_of(n: usize) -> usize {
    (1..=n.isqrt()).rfind(|width| n.is_multiple_of(*width)).unwrap_or(1)
}

fn neighbour(cell: usize, way: usize, width: usize, n: usize) -> usize {
    let (row, column) = (cell - cell % width, cell % width);
    match way {
        0 => row + (column + 1) % width,
        1 => row + (column + width - 1) % width,
        2 => (cell + width) % n,
        _ => (cell + n - width) % n,
    }
}

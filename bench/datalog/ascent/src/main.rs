//! The programs of the folder above, for Ascent. It reads NAME.facts in the working folder, and prints the size of the
//! result.

use ascent::{Dual, ascent_run};

fn rows<const N: usize, T: From<[i32; N]>>(name: &str) -> Vec<T> {
    let text = std::fs::read_to_string(format!("{name}.facts")).expect("the facts are there");
    let row = |line: &str| {
        let mut numbers = line.split('\t').map(|field| field.parse().expect("a number"));
        T::from(std::array::from_fn(|_| numbers.next().expect("a column")))
    };
    text.lines().map(row).collect()
}

fn closure() -> usize {
    let solved = ascent_run! {
        relation edge(i32, i32) = rows("edge");
        relation path(i32, i32);
        path(x, y) <-- edge(x, y);
        path(x, z) <-- path(x, y), edge(y, z);
    };
    solved.path.len()
}

fn andersen() -> usize {
    let solved = ascent_run! {
        relation address(i32, i32) = rows("address");
        relation assign(i32, i32) = rows("assign");
        relation load(i32, i32) = rows("load");
        relation store(i32, i32) = rows("store");
        relation points_to(i32, i32);
        points_to(p, o) <-- address(p, o);
        points_to(p, o) <-- assign(p, q), points_to(q, o);
        points_to(p, o) <-- load(p, q), points_to(q, r), points_to(r, o);
        points_to(r, o) <-- store(p, q), points_to(p, r), points_to(q, o);
    };
    solved.points_to.len()
}

fn distances() -> usize {
    let solved = ascent_run! {
        relation road(i32, i32, i32) = rows("road");
        lattice distance(i32, i32, Dual<i32>);
        distance(x, y, Dual(*w)) <-- road(x, y, w);
        distance(x, z, Dual(d + w)) <-- distance(x, y, ?Dual(d)), road(y, z, w);
    };
    solved.distance.len()
}

fn main() {
    let size = match std::env::args().nth(1).as_deref() {
        Some("closure") => closure(),
        Some("andersen") => andersen(),
        _ => distances(),
    };
    println!("{size}");
}

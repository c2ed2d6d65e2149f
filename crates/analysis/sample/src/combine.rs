//! Chooses rows from columns of the given sizes. A row has one index for each column.

pub fn all(sizes: &[usize]) -> Vec<Vec<usize>> {
    sizes.iter().fold(vec![Vec::new()], |rows, &size| {
        rows.iter().flat_map(|row| (0..size).map(move |index| [&row[..], &[index]].concat())).collect()
    })
}

/// Each value stands in some row.
pub fn each_used(sizes: &[usize]) -> Vec<Vec<usize>> {
    let count = if sizes.contains(&0) { 0 } else { sizes.iter().copied().max().unwrap_or(1) };
    (0..count).map(|row| sizes.iter().map(|size| row % size).collect()).collect()
}

/// Each two values of different columns stand together in some row.
///
/// Over the numbers below a prime, the row for `a` and `b` has `a + b * column`. Any two columns then determine `a` and
/// `b`.
pub fn pairwise(sizes: &[usize]) -> Vec<Vec<usize>> {
    let least = sizes.iter().copied().chain([sizes.len(), 2]).max().unwrap_or(2);
    let prime = (least..).find(|number| (2..*number).all(|divisor| number % divisor != 0)).unwrap_or(least);
    if product(sizes) <= prime * prime {
        return all(sizes);
    }
    let row = |(a, b): (usize, usize)| {
        sizes.iter().enumerate().map(|(column, size)| (a + b * column) % prime % size).collect()
    };
    (0..prime * prime).map(|index| row((index / prime, index % prime))).collect()
}

pub fn product(sizes: &[usize]) -> usize {
    sizes.iter().fold(1, |product, &size| product.saturating_mul(size))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_and_every_pair_is_covered() {
        for sizes in all(&[5; 4]).into_iter().map(|row| row.iter().map(|index| 1 + index * index).collect::<Vec<_>>()) {
            let (singles, pairs) = (each_used(&sizes), pairwise(&sizes));
            for (a, b) in (0..4).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let seen: std::collections::BTreeSet<_> = pairs.iter().map(|row| (row[a], row[b])).collect();
                assert_eq!(seen.len(), sizes[a] * sizes[b], "{sizes:?}");
                assert!((0..sizes[a]).all(|value| singles.iter().any(|row| row[a] == value)));
            }
            assert!(pairs.len() <= 17 * 17);
        }
    }
}

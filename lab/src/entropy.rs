//! Order-0 entropy, which the tables show beside the codes.

use std::collections::HashMap;

/// The order-0 entropy of `values` in bits a value; not a number if there are none.
pub fn entropy(values: impl IntoIterator<Item = u32>) -> f64 {
    const TABLED: usize = 1 << 22;
    let (mut small, mut large) = (Vec::new(), HashMap::new());
    for value in values {
        let index = value as usize;
        if index >= TABLED {
            *large.entry(value).or_insert(0) += 1;
            continue;
        }
        if index >= small.len() {
            small.resize(index + 1, 0u64);
        }
        small[index] += 1;
    }
    // Sorted, so that the rounding of the sum does not depend on the order of a hash table.
    let mut counts: Vec<u64> = large.into_values().collect();
    counts.sort_unstable();
    entropy_of_counts(small.into_iter().chain(counts))
}

/// The order-0 entropy of values that occur so many times each.
pub fn entropy_of_counts(counts: impl Iterator<Item = u64>) -> f64 {
    let (mut total, mut weighted) = (0.0, 0.0);
    for count in counts.filter(|&count| count > 0).map(|count| count as f64) {
        total += count;
        weighted += count * count.log2();
    }
    (total.log2() - weighted / total).abs()
}

#[cfg(test)]
mod tests {
    #[test]
    fn entropy_of_known_counts() {
        assert_eq!(super::entropy([0, 1, u32::MAX, 3, 4, 0, 1, u32::MAX]), 2.25);
        assert_eq!(super::entropy([7; 4]), 0.0);
        assert!(super::entropy([]).is_nan());
    }
}

//! What the positions of the query's words in one document say about it.
//!
//! Each measure is in the unit of the words' weights: a word or a pair adds less than its weight.

/// A word at this position counts half as early as the first.
const EARLY_POSITION: f32 = 5.0;

/// Words up to so many positions apart are near each other.
const NEAR: u32 = 8;

/// The length of a passage, about that of a sentence.
const PASSAGE: u32 = 20;

/// No measure sees an occurrence that is not the first, and is further than this from all other words.
pub const REACH: u32 = if NEAR > PASSAGE { NEAR } else { PASSAGE };

/// One word of the query in one document.
#[derive(Default)]
pub struct Trace {
    pub weight: f32,
    /// Its position in the query.
    pub place: u32,
    /// Increasing.
    pub positions: Vec<u32>,
}

/// Drops the positions of the trace at `index` that are out of [`REACH`].
pub fn thin_out(traces: &mut [Trace], index: usize) {
    let mut own = std::mem::take(&mut traces[index].positions);
    let mut others = Vec::from_iter(traces.iter().flat_map(|trace| &trace.positions).copied());
    others.extend(own.first());
    others.sort_unstable();
    let mut ahead = others.into_iter().peekable();
    own.retain(|&position| {
        let is_passed = |&other: &u32| other < position.saturating_sub(REACH);
        while ahead.next_if(is_passed).is_some() {}
        ahead
            .peek()
            .is_some_and(|&other| other.abs_diff(position) <= REACH)
    });
    traces[index].positions = own;
}

/// The first time counts a half, and no number of times reaches one.
fn saturated(count: usize) -> f32 {
    count as f32 / (count as f32 + 1.0)
}

/// How early each word first occurs.
pub fn earliness(traces: &[Trace]) -> f32 {
    let of_word = |trace: &Trace| {
        let first = *trace.positions.first()? as f32;
        Some(trace.weight * EARLY_POSITION / (EARLY_POSITION + first))
    };
    traces.iter().filter_map(of_word).sum()
}

/// How often neighbours in the query are near each other, and how often they stand as typed.
/// A pair weighs what its commoner word does.
pub fn closeness(traces: &[Trace]) -> (f32, f32) {
    let (mut near, mut in_order) = (0.0, 0.0);
    for [left, right] in traces.array_windows() {
        let gap = right.place - left.place;
        let (mut times_near, mut times_in_order) = (0, 0);
        let mut ahead = &left.positions[..];
        for &position in &right.positions {
            while ahead
                .first()
                .is_some_and(|&other| other < position.saturating_sub(NEAR))
            {
                ahead = &ahead[1..];
            }
            let nearby = ahead
                .iter()
                .take_while(|&&other| other <= position.saturating_add(NEAR));
            times_near += usize::from(nearby.clone().any(|&other| other != position));
            times_in_order += nearby
                .filter(|&&other| position.checked_sub(gap) == Some(other))
                .count();
        }
        let weight = left.weight.min(right.weight);
        near += weight * saturated(times_near);
        in_order += weight * saturated(times_in_order);
    }
    (near, in_order)
}

/// The most weight of different words that one passage holds. `cursors` is scratch space.
pub fn best_passage(traces: &[Trace], cursors: &mut Vec<usize>) -> f32 {
    let present = traces.iter().filter(|trace| !trace.positions.is_empty());
    let most: f32 = present.map(|trace| trace.weight).sum();
    cursors.clear();
    cursors.resize(traces.len(), 0);
    let mut best = 0f32;
    // Each occurrence in turn starts a passage.
    while best < most {
        let next = traces
            .iter()
            .zip(&*cursors)
            .map(|(trace, &at)| trace.positions.get(at));
        let Some(&start) = next.flatten().min() else {
            break;
        };
        let mut held = 0.0;
        for (trace, at) in traces.iter().zip(&mut *cursors) {
            if let Some(&position) = trace.positions.get(*at)
                && position - start < PASSAGE
            {
                held += trace.weight;
                *at += usize::from(position == start);
            }
        }
        best = best.max(held);
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_measures_equal_their_definitions() {
        let mut random = fastrand::Rng::with_seed(14);
        for _ in 0..500 {
            let density = random.u8(1..40);
            let trace = |place| Trace {
                weight: f32::from(random.u8(1..9)),
                place,
                positions: (0..80).filter(|_| random.u8(..) < density).collect(),
            };
            let mut traces = [0, 1, 3, 4].map(trace);
            let (mut near, mut in_order) = (0.0, 0.0);
            for [left, right] in traces.array_windows() {
                let times = |test: &dyn Fn(u32, u32) -> bool| {
                    let has_partner = |&&b: &&u32| left.positions.iter().any(|&a| test(a, b));
                    let count = right.positions.iter().filter(has_partner).count();
                    left.weight.min(right.weight) * saturated(count)
                };
                near += times(&|a, b| (1..=NEAR).contains(&a.abs_diff(b)));
                in_order += times(&|a, b| a + right.place == b + left.place);
            }
            assert_eq!(closeness(&traces), (near, in_order));
            let held = |start: u32| {
                let is_inside = |position: &u32| (start..start + PASSAGE).contains(position);
                let inside = traces
                    .iter()
                    .filter(|trace| trace.positions.iter().any(is_inside));
                inside.map(|trace| trace.weight).sum::<f32>()
            };
            let best = (0..80).map(held).fold(0.0, f32::max);
            assert_eq!(best_passage(&traces, &mut Vec::new()), best);
            let early = earliness(&traces);
            thin_out(&mut traces, 1);
            assert_eq!(earliness(&traces), early);
            assert_eq!(closeness(&traces), (near, in_order));
            assert_eq!(best_passage(&traces, &mut Vec::new()), best);
        }
    }
}

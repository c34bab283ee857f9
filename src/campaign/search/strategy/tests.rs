//! The strategy against synthetic families.

use super::*;

const THRESHOLD: f64 = 0.731_415_926_535_897_9;

fn goal(tol: f64) -> Goal {
    Goal {
        lo: 0.7,
        hi: 0.8,
        tol,
        widen: false,
        is_amplitude: true,
        expected: crate::matter::Scaling { gamma: 0.355, echo_period: None },
        batch: 1,
        refused: 0,
    }
}

/// A power law with a correction to scaling, and noise that depends on the value alone.
fn family(threshold: f64, gamma: f64, noise: f64) -> impl Fn(f64) -> Verdict {
    move |value| {
        let distance = (threshold - value).abs();
        let jitter = 1.0 + noise * (fastrand::Rng::with_seed(value.to_bits()).f64() - 0.5);
        let scale = 4.0 * distance.powf(gamma) * (1.0 + 0.7 * distance.powf(0.6)) * jitter;
        if value < threshold {
            Verdict::Dispersed { rho_max: scale.powi(-2) }
        } else {
            Verdict::BlackHole { mass: scale }
        }
    }
}

/// The last step, the bracket's ends and the number of rounds.
fn play(goal: &Goal, oracle: impl Fn(f64) -> Verdict) -> (Decision, (f64, f64), usize) {
    let mut history = Vec::new();
    for rounds in 0..400 {
        let step = next(goal, &history);
        let Decision::Try { values, .. } = step else {
            return (step, Bracket::of(&history).map_or((f64::NAN, f64::NAN), |bracket| bracket.ends()), rounds);
        };
        assert!(values.len() <= goal.batch.max(2) && values.iter().all(|&value| !was_tried(&history, value)));
        history.extend(values.into_iter().map(|value| (value, oracle(value))));
    }
    panic!("the search does not end");
}

fn rounds_to_find(threshold: f64, goal: &Goal, oracle: impl Fn(f64) -> Verdict) -> usize {
    let (step, (lo, hi), rounds) = play(goal, oracle);
    assert_eq!(step, Decision::Done);
    assert!(lo <= threshold && threshold <= hi && (hi - lo) / hi <= goal.tol, "{lo} {hi} miss {threshold}");
    rounds
}

#[test]
fn scaling_needs_far_fewer_runs_than_bisection() {
    let mut random = fastrand::Rng::with_seed(1);
    let rounds = (0..200).map(|_| {
        let threshold = 0.7 + 0.1 * random.f64();
        rounds_to_find(threshold, &goal(1e-14), family(threshold, 0.3 + 0.1 * random.f64(), 1e-3))
    });
    let rounds: Vec<_> = rounds.collect();
    let mean = rounds.iter().sum::<usize>() as f64 / 200.0;
    // Bisection takes 46.
    assert!(mean < 18.0 && rounds.iter().all(|&count| count < 30), "{mean} {rounds:?}");
}

#[test]
fn densities_that_do_not_scale_cost_time_but_not_the_answer() {
    for noise in [0.1, 1.9] {
        assert!(rounds_to_find(THRESHOLD, &goal(1e-12), family(THRESHOLD, 0.36, noise)) < 80);
    }
    for gamma in [0.0, 0.05, 2.0] {
        assert!(rounds_to_find(THRESHOLD, &goal(1e-12), family(THRESHOLD, gamma, 0.0)) < 120);
    }
}

#[test]
fn groups_take_fewer_rounds() {
    let rounds = |batch| rounds_to_find(THRESHOLD, &Goal { batch, ..goal(1e-13) }, family(THRESHOLD, 0.36, 1e-3));
    assert!(rounds(2) < rounds(1) && rounds(8) < rounds(2), "{} {} {}", rounds(1), rounds(2), rounds(8));
}

#[test]
fn black_holes_may_lie_below() {
    let mirrored = |value: f64| family(-THRESHOLD, 0.36, 1e-3)(-value);
    assert!(rounds_to_find(THRESHOLD, &Goal { is_amplitude: false, ..goal(1e-12) }, mirrored) < 20);
    rounds_to_find(THRESHOLD, &Goal { lo: 0.1, hi: 0.2, widen: true, is_amplitude: false, ..goal(1e-6) }, mirrored);
}

#[test]
fn a_wrong_bracket_is_refused_or_widened() {
    let limited = |value| if value > 0.9 { Verdict::Unusable } else { family(THRESHOLD, 0.36, 0.0)(value) };
    for (lo, hi) in [(0.1, 0.11), (0.7314, 0.73141), (0.85, 0.851), (0.6, 2.0), (2.0, 3.0)] {
        let wrong = Goal { lo, hi, ..goal(1e-8) };
        // One that holds the threshold is cut back from its end without data.
        assert_eq!(play(&wrong, limited).0, if lo == 0.6 { Decision::Done } else { Decision::NoBracket });
        rounds_to_find(THRESHOLD, &Goal { widen: true, ..wrong }, limited);
    }
}

#[test]
fn unusable_runs_never_move_the_bracket() {
    let blind_within = |reach: f64, centre: f64| {
        move |value: f64| {
            if (value - centre).abs() < reach { Verdict::Unusable } else { family(THRESHOLD, 0.36, 0.0)(value) }
        }
    };
    let (step, (lo, hi), _) = play(&goal(1e-12), blind_within(1e-7, THRESHOLD));
    assert_eq!(step, Decision::Blocked);
    assert!(lo <= THRESHOLD - 1e-7 && hi >= THRESHOLD + 1e-7 && hi - lo < 1e-5, "{lo} {hi}");
    rounds_to_find(THRESHOLD, &goal(1e-12), blind_within(1e-3, 0.75));
}

#[test]
fn fates_out_of_order_stop_the_search_with_a_bracket_around_them() {
    let (dispersed, hole) = (Verdict::Dispersed { rho_max: 1.0 }, Verdict::BlackHole { mass: 1.0 });
    let history = [(0.7, dispersed), (0.8, hole), (0.72, dispersed), (0.74, hole), (0.76, dispersed), (0.78, hole)];
    assert_eq!(next(&goal(1e-6), &history), Decision::OutOfOrder);
    assert_eq!(Bracket::of(&history).unwrap().ends(), (0.72, 0.78));
}

#[test]
fn neighbouring_numbers_end_any_search() {
    let (step, (lo, hi), _) = play(&goal(1e-30), family(THRESHOLD, 0.36, 1e-3));
    assert_eq!((step, lo.next_up()), (Decision::Done, hi));
}

#[test]
fn a_threshold_in_a_jump_is_bisected_and_named() {
    for (gap, is_named) in [(0.0, false), (1e-8, true)] {
        let oracle = |value: f64| family(THRESHOLD, 0.36, 1e-3)(value + if value < THRESHOLD { -gap } else { gap });
        let mut history = Vec::new();
        while let Decision::Try { values } = next(&goal(1e-13), &history) {
            history.extend(values.into_iter().map(|value| (value, oracle(value))));
        }
        // The scaling law takes it to the gap, and bisection needs 17 runs from there.
        assert!(history.len() < 40, "{}", history.len());
        let saturation = Bracket::of(&history).unwrap().saturation(&history);
        assert_eq!(saturation.is_some_and(|distance| distance < gap), is_named, "{saturation:?}");
    }
}

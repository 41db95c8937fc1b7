/// Angles closer than this, in degrees, are repeats of one view.
const SAME: f64 = 1e-4;

/// The views of a scan, sorted around a circle of 180 or 360 degrees.
pub(crate) struct Coverage {
    /// The angle of the first view after the widest gap.
    pub(crate) start: f64,
    /// Each distinct angle, counted from `start`, with the views that have it.
    pub(crate) stops: Vec<(f64, Vec<usize>)>,
    period: f64,
    /// The gap from the last stop to the first, or a usual gap if the scan is not closed.
    pub(crate) last_gap: f64,
    /// Whether the views go all the way round.
    pub(crate) closed: bool,
}

impl Coverage {
    pub(crate) fn new(angles: &[f64], period: f64) -> Self {
        let mut sorted: Vec<_> = angles.iter().map(|angle| (angle + SAME).rem_euclid(period) - SAME).zip(0..).collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut stops: Vec<(f64, Vec<usize>)> = sorted
            .chunk_by(|a, b| b.0 - a.0 < SAME)
            .map(|same| (same[0].0, same.iter().map(|view| view.1).collect()))
            .collect();
        let before = |k: usize| {
            if k == 0 { stops[0].0 + period - stops[stops.len() - 1].0 } else { stops[k].0 - stops[k - 1].0 }
        };
        let mut gaps: Vec<_> = (0..stops.len()).map(|k| (before(k), k)).collect();
        gaps.sort_by(|a, b| b.0.total_cmp(&a.0));
        let ((widest, first), next_widest) = (gaps[0], gaps.get(1).map_or(period, |gap| gap.0));
        // One gap far wider than the rest was never scanned. Its neighbours must not stand in for it.
        let closed = widest < 10.0 || widest < 3.0 * next_widest;
        let start = stops[first].0;
        stops.rotate_left(first);
        stops.iter_mut().for_each(|stop| stop.0 = (stop.0 - start).rem_euclid(period));
        Self { start, stops, period, last_gap: if closed { widest } else { next_widest }, closed }
    }

    /// The angle from the first stop to the last.
    pub(crate) fn span(&self) -> f64 {
        self.stops.last().map_or(0.0, |stop| stop.0)
    }

    /// Each view's share of the circle in degrees: half of the gap on each side, split among repeats.
    pub(crate) fn shares(&self) -> Vec<f64> {
        let mut shares = vec![0.0; self.stops.iter().map(|stop| stop.1.len()).sum()];
        for (k, (angle, views)) in self.stops.iter().enumerate() {
            let before = if k == 0 { self.last_gap } else { angle - self.stops[k - 1].0 };
            let after = self.stops.get(k + 1).map_or(self.last_gap, |next| next.0 - angle);
            views.iter().for_each(|&view| shares[view] = (before + after) / 2.0 / views.len() as f64);
        }
        shares
    }

    /// The stops on each side of an angle counted from `start`, and how far it is from the first to the second.
    pub(crate) fn around(&self, angle: f64) -> ([usize; 2], f64) {
        let (count, last) = (self.stops.len(), self.stops.len() - 1);
        // Most scans are even, so this guess is nearly always right.
        let guess = ((angle / self.span() * last as f64) as usize).min(last);
        let right = self.stops[guess].0 <= angle && self.stops.get(guess + 1).is_none_or(|next| angle < next.0);
        let k = if right { guess } else { self.stops.partition_point(|stop| stop.0 <= angle).max(1) - 1 };
        let next = self.stops.get(k + 1).map_or(self.period, |stop| stop.0);
        ([k, (k + 1) % count], (angle - self.stops[k].0) / (next - self.stops[k].0))
    }
}

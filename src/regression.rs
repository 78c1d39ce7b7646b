//! A least-squares line that takes one point at a time.

/// Kept as means and moments about them, so that days of points stay exact.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Regression {
    weight: f64,
    mean: (f64, f64),
    variance: f64,
    covariance: f64,
}

impl Regression {
    pub(crate) fn add(&mut self, (x, y): (f64, f64)) {
        self.weight += 1.0;
        let (dx, dy) = (x - self.mean.0, y - self.mean.1);
        self.mean = (self.mean.0 + dx / self.weight, self.mean.1 + dy / self.weight);
        self.variance += dx * (x - self.mean.0);
        self.covariance += dx * (y - self.mean.1);
    }

    /// Keeps this share of the weight of the points so far.
    pub(crate) fn fade(&mut self, retention: f64) {
        self.weight *= retention;
        self.variance *= retention;
        self.covariance *= retention;
    }

    /// The number of points, if none has faded.
    pub(crate) fn points(&self) -> u64 {
        self.weight as u64
    }

    /// `None` until two points differ in `x`.
    pub(crate) fn slope(&self) -> Option<f64> {
        (self.variance > 0.0).then(|| self.covariance / self.variance)
    }

    /// The value at `x` of the line with this slope that fits the points best.
    pub(crate) fn at(&self, x: f64, slope: f64) -> f64 {
        self.mean.1 + slope * (x - self.mean.0)
    }
}

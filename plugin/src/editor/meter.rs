//! A peak meter with a scale in dBFS.

use egui::{Align2, FontId, Painter, Rect, pos2};
use nice_plug::util::gain_to_db;

use super::theme;
use crate::params::LEAST_LEVEL;

/// In decibels a second.
const FALL: f32 = 40.0;
/// Between marks, in decibels.
const STEP: usize = 6;
const BAR_HEIGHT: f32 = 8.0;

pub struct Meter {
    dbfs: f32,
}

impl Meter {
    pub const EMPTY: Self = Self { dbfs: LEAST_LEVEL };

    pub fn update(&mut self, peak: f32, seconds: f32) {
        self.dbfs = gain_to_db(peak).max(self.dbfs - FALL * seconds).clamp(LEAST_LEVEL, 0.0);
    }

    pub fn paint(&self, painter: &Painter, area: Rect) {
        let x = |dbfs: f32| area.right() - area.width() * dbfs / LEAST_LEVEL;
        let bar = area.with_max_y(area.top() + BAR_HEIGHT);
        // Hot code bleeds into other tracks long before it clips.
        let colour = match self.dbfs {
            ..-6.0 => theme::GREEN,
            ..-0.5 => theme::AMBER,
            _ => theme::RED,
        };
        painter.rect_filled(bar, 2, theme::CONTROL);
        if self.dbfs > LEAST_LEVEL {
            painter.rect_filled(bar.with_max_x(x(self.dbfs)), 2, colour);
        }
        for mark in (LEAST_LEVEL as i16..0).step_by(STEP).skip(1) {
            let at = pos2(x(mark.into()), bar.bottom() + 3.0);
            painter.vline(at.x, bar.y_range(), (1.0, theme::SCREEN));
            painter.text(at, Align2::CENTER_TOP, mark, FontId::monospace(10.0), theme::DIM);
        }
        let at = pos2(bar.right(), bar.bottom() + 3.0);
        painter.text(at, Align2::RIGHT_TOP, "dBFS", FontId::monospace(10.0), theme::DIM);
    }
}

//! The window's size, shared between threads.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use egui::{Ui, Vec2, ViewportCommand};
use nice_plug::editor::HostMainThreadCaller;
use nice_plug::editor::dpi::{LogicalSize, Size};
use nice_plug_egui::baseview::WindowSize;

/// What the host's thread and the window's know of the size.
#[derive(Clone, Default)]
pub struct Sizing(Arc<Mutex<Sizes>>);

#[derive(Default)]
pub struct Sizes {
    /// `None` while the window is closed.
    pub actual: Option<WindowSize>,
    pub wanted: Option<Size>,
    /// Present if the host is to resize the window.
    pub main_thread: Option<Box<dyn HostMainThreadCaller>>,
}

impl Sizing {
    pub fn note(&self, actual: WindowSize) {
        self.lock().actual = Some(actual);
    }

    pub fn note_closed(&self) {
        *self.lock() = Sizes::default();
    }

    /// Asks for a size, in the system's points.
    pub fn ask(&self, ui: &Ui, size: Vec2) {
        let sizes = &mut *self.lock();
        match &mut sizes.main_thread {
            Some(main_thread) => {
                sizes.wanted = Some(logical(size).into());
                main_thread.call_main_thread();
            }
            None => ui.send_viewport_cmd(ViewportCommand::InnerSize(size / ui.zoom_factor())),
        }
    }

    pub fn lock(&self) -> MutexGuard<'_, Sizes> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

//! Opens the editor's window at its saved zoom, and settles its size with the host.
//!
//! On X11 baseview resizes a window first and tells the host afterwards. A host may undo the
//! change before it hears why; baseview reports that too, and the two then swap sizes without end.
//! So there the host is asked, and only the host resizes. Elsewhere both happen in one call.

use std::error::Error;
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{
    Editor, EditorHandle, HostCallbacks, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor,
};
use nice_plug::prelude::PluginApi;
use nice_plug_egui::baseview::{self};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, RepaintNotifier, create_egui_editor,
};

use super::app::App;
use super::sizing::{Sizing, logical};
use super::zoom;
use crate::params::{Parameters, ZOOMS};
use crate::readout::Receiver;

const HOST_RESIZES: bool = cfg!(target_os = "linux");

/// Makes a window each time the host asks for one.
pub struct Opener {
    params: Arc<Parameters>,
    readouts: Receiver,
    sizing: Sizing,
}

impl Opener {
    pub fn new(params: Arc<Parameters>, readouts: Receiver) -> Self {
        Self { params, readouts, sizing: Sizing::default() }
    }

    fn saved_size(&self) -> LogicalSize<f32> {
        logical(zoom::size_at(zoom::saved(&self.params)))
    }
}

impl Editor for Opener {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        scale_factor: Option<f64>,
        context: GuiContext,
        mut host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let callbacks = host.take_if(|_| HOST_RESIZES).map(|host| {
            self.sizing.lock().main_thread = Some(host.main_thread_caller);
            Mutex::new(host.callbacks)
        });
        let (params, sizing) = (self.params.clone(), self.sizing.clone());
        let app = App::new(params, self.readouts.clone(), context.clone(), sizing.clone());
        let state = EguiEditorState::from_size(self.saved_size(), 1.0);
        let settings =
            EguiNiceSettings::new().with_tile("Biphase").with_resize_hint(self.resize_hint());
        let editor = create_egui_editor(state, RepaintNotifier::new(), settings, app);
        let api = context.plugin_api();
        let SpawnedEditor { handle, window } = editor.ok_or("no editor")?.spawn(
            parent,
            wait_for_parent,
            scale_factor,
            context,
            host,
        )?;
        sizing.note(window.size());
        let handle = Handle { inner: handle, sizing, api };
        Ok(SpawnedEditor { handle, window: Window { inner: window, callbacks } })
    }

    fn size(&self) -> NativeSize<u32> {
        match self.sizing.lock().actual {
            Some(size) => NativeSize::from_size(size.physical.into(), size.scale_factor),
            None => NativeSize::from_size(self.saved_size().into(), 1.0),
        }
    }

    /// Only a resizable window can grow with the zoom.
    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(logical(zoom::size_at(ZOOMS[0])))
    }
}

pub struct Window {
    inner: baseview::Window,
    /// Kept from baseview if the host is to resize the window.
    callbacks: Option<Mutex<Box<dyn HostCallbacks>>>,
}

pub struct Handle {
    inner: EguiEditorHandle,
    sizing: Sizing,
    api: PluginApi,
}

impl EditorHandle for Handle {
    type Window = Window;
    type Error = baseview::Error;

    fn host_main_thread_callback(&self, window: &Window) {
        self.inner.host_main_thread_callback(&window.inner);
        let Some(Ok(mut host)) = window.callbacks.as_ref().map(Mutex::try_lock) else { return };
        let Some(size) = self.sizing.lock().wanted.take() else { return };
        let scale_factor = window.inner.size().scale_factor;
        // A VST3 host answers with the new size. A CLAP host that agrees need not.
        if host.request_resize(size, scale_factor).is_ok() && self.api == PluginApi::Clap {
            let _ = self.set_size(NativeSize::from_size(size, scale_factor), window);
        }
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Result<(), Self::Error> {
        self.inner.set_size(size, &window.inner).map(|()| self.sizing.note(window.inner.size()))
    }

    fn set_fallback_scale_factor(&self, factor: f64, window: &Window) -> Result<(), Self::Error> {
        let set = self.inner.set_fallback_scale_factor(factor, &window.inner);
        set.map(|()| self.sizing.note(window.inner.size()))
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        self.inner.adjust_size(size, &window.inner)
    }

    fn run_until_closed(window: Window) -> Result<(), Self::Error> {
        EguiEditorHandle::run_until_closed(window.inner)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Result<(), Self::Error> {
        self.inner.set_parent(parent, &window.inner)
    }

    fn show(&self, window: &Window) -> Result<(), Self::Error> {
        self.inner.show(&window.inner)
    }

    fn hide(&self, window: &Window) -> Result<(), Self::Error> {
        self.inner.hide(&window.inner)
    }

    // The window paints all the time, and so needs no word of changes.
    fn param_value_changed(&self, _: &str, _: f32) {}

    fn param_modulation_changed(&self, _: &str, _: f32) {}
}

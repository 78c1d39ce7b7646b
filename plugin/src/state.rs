//! The saved state: its version, and the repair of a damaged one.

use std::collections::BTreeMap;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use crate::params::{FORMAT, Parameters, USUAL_ZOOM, ZOOMS};

/// Reads the JSON that a host saves, and gives it back as the plugin loads it: complete, with the
/// default in place of each value that is missing or out of range. `None` if it is not a state.
///
/// ```
/// let saved = br#"{"params": {"start-hours": {"i32": 99}}, "fields": {}}"#;
/// let loaded = biphase_plugin::parse_state(saved).unwrap();
/// assert!(loaded.contains(r#""start-hours":{"i32":1}"#));
/// ```
pub fn parse_state(json: &[u8]) -> Option<String> {
    let mut state = serde_json::from_slice(json).ok()?;
    repair(&mut state);
    serde_json::to_string(&state).ok()
}

/// nice-plug stores what it loads unchecked, and leaves alone what the state does not name.
pub fn repair(state: &mut PluginState) {
    let defaults = Parameters::default();
    let mut saved = std::mem::take(&mut state.params);
    for (id, pointer, _) in defaults.param_map() {
        if let Some(param) = listed(&defaults).find(|param| param.pointer() == pointer) {
            let value = param.checked(saved.remove(&id));
            state.params.insert(id, value);
        }
    }
    let zoom = state.fields.get("zoom").and_then(|text| text.parse().ok());
    let zoom = zoom.filter(|zoom| ZOOMS.contains(zoom)).unwrap_or(USUAL_ZOOM);
    state.fields =
        BTreeMap::from([("format".into(), FORMAT.to_string()), ("zoom".into(), zoom.to_string())]);
}

fn listed(all: &Parameters) -> impl Iterator<Item = &dyn Checked> {
    let single: [&dyn Checked; _] = [
        &all.mode,
        &all.rate,
        &all.trim,
        &all.level,
        &all.source,
        &all.stopped,
        &all.code,
        &all.outputs,
        &all.user_data,
        &all.input,
        &all.pass_input,
        &all.freewheel,
        &all.threshold,
        &all.mtc,
        &all.bypass,
    ];
    let split = all.start_fields().into_iter().chain(all.user_bytes());
    single.into_iter().chain(split.map(|param| param as &dyn Checked))
}

trait Checked {
    fn pointer(&self) -> ParamPtr;
    /// The saved value if the parameter can hold it, else the default.
    fn checked(&self, saved: Option<ParamValue>) -> ParamValue;
}

impl Checked for IntParam {
    fn pointer(&self) -> ParamPtr {
        self.as_ptr()
    }

    fn checked(&self, saved: Option<ParamValue>) -> ParamValue {
        let range = self.preview_plain(0.0)..=self.preview_plain(1.0);
        ParamValue::I32(match saved {
            Some(ParamValue::I32(value)) if range.contains(&value) => value,
            _ => self.default_plain_value(),
        })
    }
}

impl Checked for FloatParam {
    fn pointer(&self) -> ParamPtr {
        self.as_ptr()
    }

    fn checked(&self, saved: Option<ParamValue>) -> ParamValue {
        let range = self.preview_plain(0.0)..=self.preview_plain(1.0);
        ParamValue::F32(match saved {
            Some(ParamValue::F32(value)) if range.contains(&value) => value,
            _ => self.default_plain_value(),
        })
    }
}

impl Checked for BoolParam {
    fn pointer(&self) -> ParamPtr {
        self.as_ptr()
    }

    fn checked(&self, saved: Option<ParamValue>) -> ParamValue {
        ParamValue::Bool(match saved {
            Some(ParamValue::Bool(value)) => value,
            _ => self.default_plain_value(),
        })
    }
}

impl<T: Enum + PartialEq> Checked for EnumParam<T> {
    fn pointer(&self) -> ParamPtr {
        self.as_ptr()
    }

    fn checked(&self, saved: Option<ParamValue>) -> ParamValue {
        let ids = T::ids().unwrap_or_default();
        ParamValue::String(match saved {
            Some(ParamValue::String(id)) if ids.contains(&id.as_str()) => id,
            _ => ids[self.default_plain_value().to_index()].into(),
        })
    }
}

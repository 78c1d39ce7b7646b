//! The groups whose layout is known.

use alloc::string::String;
use alloc::vec::Vec;

use super::Group;
use super::item::{Address, Day, FilmFrame, GroupValue, InkNumber, KeyNumber, Text, hex};
use crate::UserBits;

/// Defines each group as a struct of its items, in the order in which they are sent.
macro_rules! groups {
    ($($(#[$about:meta])* $group:ident = $key:literal, $name:literal {
        $($(#[$item_about:meta])* $item:ident: $type:ty,)*
    })*) => {
        $(
            $(#[$about])*
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
            #[non_exhaustive]
            pub struct $group {
                $($(#[$item_about])* pub $item: $type,)*
            }

            impl $group {
                /// The group's key.
                pub const KEY: u8 = $key;

                /// The items, if the group has this key and exactly this layout's length.
                pub fn from_group(group: &Group) -> Option<Self> {
                    let mut bytes = &group.items[..];
                    let items = Self { $($item: GroupValue::read(&mut bytes)?,)* };
                    (group.key == Self::KEY && bytes.is_empty()).then_some(items)
                }
            }

            impl From<$group> for Group {
                fn from(items: $group) -> Self {
                    let mut bytes = Vec::new();
                    $(items.$item.write(&mut bytes);)*
                    Self::new($key, bytes)
                }
            }
        )*

        impl Group {
            /// The group's name in RP 215, if its key is known.
            pub const fn name(&self) -> Option<&'static str> {
                match self.key {
                    $($key => Some($name),)*
                    0x40 => Some("Camera"),
                    0xF0 => Some("User"),
                    _ => None,
                }
            }

            /// The name and text of each item that is not all zeros; the video address is always
            /// among them. A group of unknown layout has one item, `data`, in hex.
            pub fn describe(&self) -> Vec<(&'static str, String)> {
                $(if let Some(items) = $group::from_group(self) {
                    let all = [$(given(stringify!($item), &items.$item),)*];
                    return all.into_iter().flatten().collect();
                })*
                alloc::vec![("data", hex(&self.items))]
            }
        }
    };
}

fn given<T: GroupValue>(name: &'static str, item: &T) -> Option<(&'static str, String)> {
    // Midnight is an address like any other.
    (*item != T::default() || name == "video_address").then(|| (name, item.shown()))
}

groups! {
    /// Temporal_F: what changes from field to field of a film transfer. A film packet must have it.
    TemporalF = 0x10, "Temporal_F" {
        /// The video's time code.
        video_address: Address,
        /// Its user bits.
        video_user_bits: UserBits,
        /// The production sound's time code.
        audio_address: Address,
        /// Its user bits.
        audio_user_bits: UserBits,
        /// Where in its frame the sound's code stands. The unit is not known.
        audio_phase: [u8; 1],
        /// The manufacturer's edge number of the film frame in this field.
        key_number: KeyNumber,
        /// Its ink number.
        ink_number: InkNumber,
        /// Which frame of the 2:3 sequence it is.
        pulldown: FilmFrame,
        /// Which of that film frame's fields this is, from 1.
        sequence: u8,
        /// The film frame's number on the footage counter.
        absolute_frames: u32,
        /// A code whose table is not known.
        video_format: [u8; 1],
        /// A code whose table is not known.
        audio_modulus: [u8; 1],
        /// A code whose table is not known.
        film_format: [u8; 1],
        /// A code whose table is not known.
        film_rate: [u8; 1],
    }

    /// Material_F: the take that a film transfer shows.
    MaterialF = 0x20, "Material_F" {
        /// A database's tag.
        tag: [u8; 4],
        /// Flags whose meanings are not known.
        flags: [u8; 3],
        /// The equipment's name.
        equipment: Text<4>,
        /// The production date.
        date: Day,
        /// The roll of dailies.
        daily_roll: Text<8>,
        /// The camera roll.
        camera_roll: Text<8>,
        /// The sound roll.
        sound_roll: Text<8>,
        /// The laboratory's roll.
        lab_roll: Text<8>,
        /// The scene.
        scene: Text<8>,
        /// The take.
        take: Text<4>,
        /// The slate's number.
        slate: Text<8>,
    }

    /// Label_F: the tape that a film is transferred to.
    LabelF = 0x30, "Label_F" {
        /// The video tape's roll.
        tape_roll: Text<8>,
        /// The production's title.
        title: Text<20>,
        /// The episode.
        episode: Text<8>,
        /// Who made the transfer.
        facility: Text<20>,
        /// Any other text.
        other: Text<40>,
    }

    /// Temporal_V: what changes from field to field of a video production.
    TemporalV = 0x11, "Temporal_V" {
        /// The video's time code.
        video_address: Address,
        /// Its user bits.
        video_user_bits: UserBits,
        /// The production sound's time code.
        audio_address: Address,
        /// Its user bits.
        audio_user_bits: UserBits,
        /// Where in its frame the sound's code stands. The unit is not known.
        audio_phase: [u8; 1],
        /// A code whose table is not known.
        audio_modulus: [u8; 1],
    }

    /// Material_V: the take that a video production shows.
    MaterialV = 0x21, "Material_V" {
        /// A database's tag.
        tag: [u8; 4],
        /// Bits whose meanings are not known.
        sync_mark: [u8; 2],
        /// The production date.
        date: Day,
        /// The camera roll.
        camera_roll: Text<8>,
        /// The sound roll.
        sound_roll: Text<8>,
        /// The scene.
        scene: Text<8>,
        /// The take.
        take: Text<4>,
        /// The slate's number.
        slate: Text<8>,
    }

    /// Label_V: a video production and its people.
    LabelV = 0x31, "Label_V" {
        /// The production's title.
        title: Text<20>,
        /// The episode.
        episode: Text<8>,
        /// The crew.
        crew: Text<4>,
        /// The camera operator.
        operator: Text<4>,
        /// The director.
        director: Text<4>,
        /// The producer.
        producer: Text<4>,
    }

    /// Dolly: the lens and the camera's place. The units are not known, so all are bytes.
    Dolly = 0x50, "Dolly" {
        /// Which lens it is.
        lens: [u8; 4],
        /// The focal length.
        focal_length: [u8; 2],
        /// The focus.
        focus: [u8; 2],
        /// The iris.
        iris: [u8; 2],
        /// The camera's height.
        height: [u8; 4],
        /// Its tilt.
        tilt: [u8; 2],
        /// Its roll.
        roll: [u8; 2],
        /// Its pan.
        pan: [u8; 2],
    }
}

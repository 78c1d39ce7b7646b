//! The envelope of film transfer and production data in vertical ancillary packets (RP 215).
//!
//! The meaning of the keys, the layout of the items and the rule of the CRC were not available to
//! this project. They are carried as they are.

use alloc::vec::Vec;

use super::anc::{Packet, PacketError};

/// The DID and SDID of an RP 215 packet.
pub const ID: [u8; 2] = [0x51, 0x01];

/// A key and the bytes of its items.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Group {
    /// Which group this is.
    pub key: u8,
    /// As many bytes as the group's length says.
    pub items: Vec<u8>,
}

impl Group {
    /// A group with these item bytes.
    pub fn new(key: u8, items: impl Into<Vec<u8>>) -> Self {
        Self { key, items: items.into() }
    }
}

/// The contents of a packet.
///
/// ```
/// use biphase::carrier::rp215::{Descriptor, Group};
///
/// let descriptor = Descriptor::new([Group::new(1, [7, 8])], [0xAB, 0xCD]);
/// assert_eq!(descriptor.to_packet()?.bytes()?, [1, 2, 7, 8, 0xAB, 0xCD]);
/// # Ok::<(), biphase::carrier::anc::PacketError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Descriptor {
    /// The groups, in order.
    pub groups: Vec<Group>,
    /// The last two bytes, in order. They are neither worked out nor checked.
    pub crc: [u8; 2],
}

impl Descriptor {
    /// A descriptor with the caller's CRC.
    pub fn new(groups: impl Into<Vec<Group>>, crc: [u8; 2]) -> Self {
        Self { groups: groups.into(), crc }
    }

    /// The packet, if the groups and the CRC fit in 255 bytes.
    pub fn to_packet(&self) -> Result<Packet, PacketError> {
        let mut bytes = Vec::new();
        for group in &self.groups {
            bytes.extend([group.key, group.items.len() as u8]);
            bytes.extend(&group.items);
        }
        bytes.extend(self.crc);
        Packet::new(ID[0], ID[1], &bytes)
    }

    /// Checks a packet and walks its groups, which must end exactly at the CRC.
    pub fn from_packet(packet: &Packet) -> Result<Self, PacketError> {
        let bytes = packet.bytes_of(ID)?;
        let (mut rest, &crc) = bytes.split_last_chunk().ok_or(PacketError::Layout)?;
        let mut groups = Vec::new();
        while !rest.is_empty() {
            let (&[key, length], after) = rest.split_first_chunk().ok_or(PacketError::Layout)?;
            let (items, after) =
                after.split_at_checked(length.into()).ok_or(PacketError::Layout)?;
            groups.push(Group::new(key, items));
            rest = after;
        }
        Ok(Self { groups, crc })
    }
}

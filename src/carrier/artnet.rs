//! Art-Net time code.

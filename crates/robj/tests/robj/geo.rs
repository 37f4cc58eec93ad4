//! Positions on Earth.

//! The inspector, in a real window.

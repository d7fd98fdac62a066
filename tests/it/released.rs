//! What the first release promised. Later releases may add events, fields of events and public
//! items, and may change nothing else.

mod api;
mod events;
mod reflection;

//! One file that holds a film and its project.

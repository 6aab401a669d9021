//! What the page and the worker share.

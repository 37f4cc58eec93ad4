//! A box that packs.

use std::ops::{Deref, DerefMut};

/// A `Box` with no alignment of its own. The packed lists have none either, which lets each
/// collection type fit in 23 bytes and so an [`Object`](crate::Object) in 24.
#[repr(Rust, packed)]
pub(crate) struct Boxed<T>(Box<T>);

impl<T> Boxed<T> {
    pub(crate) fn new(inner: T) -> Self {
        Self(Box::new(inner))
    }

    pub(crate) fn into_inner(self) -> T {
        *self.0
    }
}

impl<T> Deref for Boxed<T> {
    type Target = T;

    #[inline]
    #[allow(clippy::explicit_auto_deref, reason = "a packed field cannot be borrowed")]
    fn deref(&self) -> &T {
        &*self.0
    }
}

impl<T> DerefMut for Boxed<T> {
    #[inline]
    #[allow(clippy::explicit_auto_deref, reason = "a packed field cannot be borrowed")]
    fn deref_mut(&mut self) -> &mut T {
        &mut *self.0
    }
}

impl<T: Clone> Clone for Boxed<T> {
    fn clone(&self) -> Self {
        Self::new(T::clone(self))
    }
}

//! An orchard tractor whose sensors fail.

/// As `std::array::from_fn`, but always inlined. The kernels call it for every line, where a real call costs a tenth of
/// their time.
#[inline(always)]
pub(crate) fn per_axis<V: Default, const D: usize>(mut value: impl FnMut(usize) -> V) -> [V; D] {
    let mut values = [(); D].map(|()| V::default());
    for (axis, slot) in values.iter_mut().enumerate() {
        *slot = value(axis);
    }
    values
}

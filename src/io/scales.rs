//! The dimension scales by which h5py and xarray label an array's axes.

use hdf5::types::VarLenArray;
use hdf5::{Dataset, Dataspace, Datatype, Group, H5Type, ObjectReference1, h5check};
use hdf5_sys::h5a::{H5Acreate2, H5Awrite};
use hdf5_sys::h5p::H5P_DEFAULT;
use hdf5_sys::h5t::{H5Tcopy, H5Tset_size};

use super::datasets::Labelled;

/// Writes a coordinate as a dimension scale. The layout is that of HDF5's high-level library, which the bindings lack.
pub(super) fn create_scale<'a>(group: &Group, name: &'a str, values: &[f64]) -> hdf5::Result<Labelled<'a>> {
    let scale = Labelled::create(group, name, values)?;
    put_c_string(&scale.dataset, c"CLASS", "DIMENSION_SCALE")?;
    put_c_string(&scale.dataset, c"NAME", name)?;
    Ok(scale)
}

/// Makes `scales`, in order, the axes of each of the `fields`, as far as it has axes.
pub(super) fn attach_scales(group: &Group, scales: [Labelled; 2], fields: &[Labelled]) -> hdf5::Result<()> {
    #[derive(H5Type)]
    #[repr(C)]
    struct BackReference {
        dataset: ObjectReference1,
        dimension: i32,
    }

    let mut axes = Vec::new();
    for (dimension, scale) in (0..).zip(scales) {
        axes.push(VarLenArray::from_slice(&[group.reference::<ObjectReference1>(scale.name)?]));
        let users = fields.iter().filter(|field| field.dataset.ndim() >= axes.len());
        let users = users.map(|field| Ok(BackReference { dataset: group.reference(field.name)?, dimension }));
        let users = users.collect::<hdf5::Result<Vec<_>>>()?;
        scale.dataset.new_attr_builder().with_data(&users).create("REFERENCE_LIST")?;
    }
    for Labelled { dataset, .. } in fields {
        dataset.new_attr_builder().with_data(&axes[..dataset.ndim()]).create("DIMENSION_LIST")?;
    }
    Ok(())
}

/// Readers know a scale only by null-terminated strings, and the bindings write null-padded ones.
fn put_c_string(dataset: &Dataset, name: &std::ffi::CStr, text: &str) -> hdf5::Result<()> {
    let bytes = [text.as_bytes(), &[0]].concat();
    let scalar = Dataspace::try_new(())?;
    // SAFETY: the library is locked, each new id is owned by one handle, and `bytes` has the size of the datatype.
    hdf5::sync::sync(|| unsafe {
        let string: Datatype = hdf5::from_id(h5check(H5Tcopy(*hdf5::globals::H5T_C_S1))?)?;
        h5check(H5Tset_size(string.id(), bytes.len()))?;
        let id = H5Acreate2(dataset.id(), name.as_ptr(), string.id(), scalar.id(), H5P_DEFAULT, H5P_DEFAULT);
        let attribute: hdf5::Attribute = hdf5::from_id(h5check(id)?)?;
        h5check(H5Awrite(attribute.id(), string.id(), bytes.as_ptr().cast())).map(drop)
    })
}

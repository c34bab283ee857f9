//! HDF5 attributes, and the dimension scales by which h5py and xarray label an array's axes.

use hdf5::types::{VarLenArray, VarLenUnicode};
use hdf5::{Dataset, Dataspace, Datatype, Group, H5Type, Location, ObjectReference1, h5check};
use hdf5_sys::h5a::{H5Acreate2, H5Awrite};
use hdf5_sys::h5p::H5P_DEFAULT;
use hdf5_sys::h5t::{H5Tcopy, H5Tset_size};

pub(super) fn put<T: H5Type>(object: &Location, name: &str, value: T) -> hdf5::Result<()> {
    object.new_attr::<T>().create(name)?.write_scalar(&value)
}

pub(super) fn put_text(object: &Location, name: &str, text: &str) -> hdf5::Result<()> {
    put(object, name, text.parse::<VarLenUnicode>().map_err(|error| error.to_string())?)
}

pub(super) fn get<T: H5Type>(object: &Location, name: &str) -> hdf5::Result<T> {
    object.attr(name)?.read_scalar()
}

/// Writes a coordinate as a dimension scale. The layout is that of HDF5's high-level library, which the bindings lack.
pub(super) fn create_scale(group: &Group, name: &str, values: &[f64]) -> hdf5::Result<()> {
    let scale = group.new_dataset_builder().with_data(values).create(name)?;
    put_c_string(&scale, c"CLASS", "DIMENSION_SCALE")?;
    put_c_string(&scale, c"NAME", name)
}

/// Makes `scales`, in order, the axes of each of the datasets `fields`, as far as it has axes.
pub(super) fn attach_scales(group: &Group, scales: [&str; 2], fields: &[&str]) -> hdf5::Result<()> {
    #[derive(H5Type)]
    #[repr(C)]
    struct BackReference {
        dataset: ObjectReference1,
        dimension: i32,
    }

    let ranks = fields.iter().map(|field| Ok(group.dataset(field)?.ndim())).collect::<hdf5::Result<Vec<_>>>()?;
    let mut axes = Vec::new();
    for (dimension, scale) in (0..).zip(scales) {
        axes.push(VarLenArray::from_slice(&[group.reference::<ObjectReference1>(scale)?]));
        let users = fields.iter().zip(&ranks).filter(|(_, rank)| **rank >= axes.len());
        let users = users.map(|(field, _)| Ok(BackReference { dataset: group.reference(field)?, dimension }));
        let users = users.collect::<hdf5::Result<Vec<_>>>()?;
        group.dataset(scale)?.new_attr_builder().with_data(&users).create("REFERENCE_LIST")?;
    }
    for (field, rank) in fields.iter().zip(ranks) {
        group.dataset(field)?.new_attr_builder().with_data(&axes[..rank]).create("DIMENSION_LIST")?;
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

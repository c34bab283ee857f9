//! HDF5 attributes.

use hdf5::types::VarLenUnicode;
use hdf5::{H5Type, Location};

pub(super) fn put<T: H5Type>(object: &Location, name: &str, value: T) -> hdf5::Result<()> {
    object.new_attr::<T>().create(name)?.write_scalar(&value)
}

pub(super) fn put_text(object: &Location, name: &str, text: &str) -> hdf5::Result<()> {
    put(object, name, text.parse::<VarLenUnicode>().map_err(|error| error.to_string())?)
}

pub(super) fn get<T: H5Type>(object: &Location, name: &str) -> hdf5::Result<T> {
    object.attr(name)?.read_scalar()
}

//! The XDMF index, which shows the snapshots to ParaView and VisIt as a meridional plane over time.

use std::collections::HashSet;

use hdf5::File;
use ndarray::{Array1, Array2, Axis, aview1};
use serde::{Deserialize, Serialize};

use super::atomic::{write_atomic, write_lazily};
use super::datasets::Labelled;
use super::folder::{RunFolder, snapshot_name, snapshot_paths};
use super::scales::{attach_scales, create_scale};
use crate::error::Result;
use crate::grid::Coordinates;

/// A spherical run's one angular cell is drawn as this many sectors, so that it looks round.
const SPHERICAL_SECTORS: usize = 12;
/// VTK shows all the grids within 1e-7 of a time at once. This keeps them apart, at any size of the time.
const LEAST_GAP: f64 = 2e-7;
const LEAST_RELATIVE_GAP: f64 = 1e-14;

/// What the index says about one snapshot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct IndexEntry {
    pub t: f64,
    /// Cells in (θ, r).
    pub shape: (usize, usize),
}

fn mesh_sectors(n_theta: usize) -> usize {
    if n_theta == 1 { SPHERICAL_SECTORS } else { n_theta }
}

/// The size of what `write_mesh` writes for a grid of (θ, r) cells.
pub(super) fn mesh_bytes((n_theta, n_r): (usize, usize)) -> usize {
    (2 * size_of::<f64>() + size_of::<[u32; 4]>()) * (mesh_sectors(n_theta) + 2) * (n_r + 1)
}

/// Writes the corners x = r sin θ and z = r cos θ and the four corners of each cell. The mesh is
/// given as unstructured because VTK takes a structured one to keep its size for all time.
pub(super) fn write_mesh(file: &File, coordinates: &Coordinates) -> hdf5::Result<()> {
    let radii = &coordinates.r_faces;
    let angles = match coordinates.theta.len() {
        1 => {
            (0..=SPHERICAL_SECTORS).map(|j| coordinates.theta_faces[1] * j as f64 / SPHERICAL_SECTORS as f64).collect()
        }
        _ => coordinates.theta_faces.clone(),
    };
    let mesh = file.create_group("mesh")?;
    let scales = [create_scale(&mesh, "theta_corner", &angles)?, create_scale(&mesh, "r_corner", radii)?];
    let mut positions = Vec::new();
    for (name, projection) in [("x", libm::sin as fn(f64) -> f64), ("z", libm::cos)] {
        let corners = Array1::from_iter(angles.iter().copied().map(projection)).insert_axis(Axis(1)) * aview1(radii);
        positions.push(Labelled::create(&mesh, name, &corners)?);
    }
    let (sectors, n_r) = (angles.len() - 1, radii.len() - 1);
    let corners = |cell: usize| [0, n_r + 1, n_r + 2, 1].map(|step| (cell + cell / n_r + step) as u32);
    let cells = Array2::from((0..sectors * n_r).map(corners).collect::<Vec<_>>());
    Labelled::create(&mesh, "cells", &cells)?;
    attach_scales(&mesh, scales, &positions)
}

/// Writes the index of the folder's snapshots, which all hold `fields`. Its paths are relative: the folder may move.
/// Only the last needs to be on the disk, as a run that resumes writes it anew.
pub fn write_index(folder: &RunFolder, entries: &[IndexEntry], fields: &[String], is_last: bool) -> Result<()> {
    // Users delete snapshots to make room.
    let present: HashSet<_> = snapshot_paths(folder.0)?.into_iter().collect();
    let numbered = entries.iter().zip(distinct_times(entries)).enumerate();
    let listed = numbered.filter(|(number, _)| present.contains(&folder.snapshot(*number)));
    let grids: String = listed.map(|(number, (entry, t))| grid(number, t, entry.shape, fields)).collect();
    let document = format!(
        r#"<?xml version="1.0"?>
<Xdmf Version="2.0">
<Domain>
<Grid Name="critcollapse" GridType="Collection" CollectionType="Temporal">
{grids}</Grid>
</Domain>
</Xdmf>
"#
    );
    (if is_last { write_atomic } else { write_lazily })(&folder.snapshot_index(), document)
}

/// Each snapshot's t, or a little more where that is needed to tell it from the one before. Deep in a collapse t hardly
/// changes, and at last not in any digit.
fn distinct_times(entries: &[IndexEntry]) -> impl Iterator<Item = f64> {
    entries.iter().scan(f64::NEG_INFINITY, |earliest, entry| {
        let t = entry.t.max(*earliest);
        *earliest = t + LEAST_GAP.max(LEAST_RELATIVE_GAP * t.abs());
        Some(t)
    })
}

fn grid(number: usize, t: f64, (n_theta, n_r): (usize, usize), fields: &[String]) -> String {
    let file = snapshot_name(number);
    let sectors = mesh_sectors(n_theta);
    let cells = sectors * n_r;
    let corners = format!("{} {}", sectors + 1, n_r + 1);
    let array = |shape: &str, name: &str| {
        format!(
            r#"<DataItem Dimensions="{shape}" NumberType="Float" Precision="8" Format="HDF">{file}:/{name}</DataItem>"#
        )
    };
    let attribute = |name: &String| {
        let mut values = array(&format!("{n_theta} {n_r}"), name);
        if sectors != n_theta {
            let copies = vec!["$0"; sectors].join(" ; ");
            values = format!(
                r#"<DataItem ItemType="Function" Function="JOIN({copies})" Dimensions="{sectors} {n_r}">{values}</DataItem>"#
            );
        }
        format!("  <Attribute Name=\"{name}\" Center=\"Cell\">{values}</Attribute>\n")
    };
    let (x, z) = (array(&corners, "mesh/x"), array(&corners, "mesh/z"));
    let attributes: String = fields.iter().map(attribute).collect();
    format!(
        r#"<Grid Name="meridional_plane" GridType="Uniform">
  <Time Value="{t:?}"/>
  <Topology TopologyType="Quadrilateral" NumberOfElements="{cells}">
    <DataItem Dimensions="{cells} 4" NumberType="UInt" Precision="4" Format="HDF">{file}:/mesh/cells</DataItem>
  </Topology>
  <Geometry GeometryType="X_Y">{x}{z}</Geometry>
{attributes}</Grid>
"#
    )
}

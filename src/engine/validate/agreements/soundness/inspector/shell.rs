//! The edges of a shell or a mesh. Two corners are one vertex if their coordinates are equal, whichever records hold them.

use hashbrown::HashMap;
use idsieve_index::records::{Field, Obstacle};

use super::*;

/// After a shell with more edges, the buffers are freed.
const MANY_EDGES: usize = 1 << 16;

#[derive(Default)]
pub(in super::super) struct Shell {
    pub vertices: Vec<DVec3>,
    /// Each use of an edge by a loop, from vertex to vertex, in no order.
    pub edges: Vec<[u32; 2]>,
    /// Pairs of vertices in different loops of one face, which that face joins.
    pub bridges: Vec<[u32; 2]>,
    by_coordinates: HashMap<[u64; 3], u32>,
    /// Counts the shells that have been read, from 1.
    number: u32,
    /// The record that was read last, and why it could not be. Two rules ask for each shell.
    last: Option<(RecordIndex, Option<Obstacle>)>,
    corners: Vec<u32>,
    ids: Vec<u64>,
}

impl Inspector<'_> {
    /// The edges of an IfcConnectedFaceSet or an IfcTessellatedFaceSet, unless some cannot be read.
    pub(in super::super) fn shell(&mut self, record: Node<'_>) -> Option<&mut Shell> {
        let reader = record.reader;
        if self.shell.last.is_none_or(|(last, _)| last != record.index) {
            self.shell.clear();
            let read = match record.is("IfcConnectedFaceSet") {
                true => self.shell.add_faces(record, &mut self.cache),
                false => self
                    .geometry(record)
                    .point_list(record.get("Coordinates"))
                    .and_then(|list| self.shell.add_mesh(record, &list.points)),
            };
            evaluated(record, read.filter(|()| !self.shell.vertices.is_empty()));
            self.shell.last = Some((record.index, reader.take_obstacle()));
        }
        match self.shell.last {
            Some((_, Some(obstacle))) => reader.meet(obstacle),
            _ => Some(&mut self.shell),
        }
    }
}

impl Shell {
    fn clear(&mut self) {
        let number = self.number + 1;
        if self.edges.capacity() > MANY_EDGES {
            *self = Self::default();
        } else if self.by_coordinates.capacity() > 8 * self.vertices.len() + 256 {
            // Clearing a table takes as long as the table is large.
            self.by_coordinates = HashMap::new();
        }
        self.number = number;
        self.vertices.clear();
        self.edges.clear();
        self.bridges.clear();
        self.by_coordinates.clear();
    }

    #[inline]
    fn vertex(&mut self, point: DVec3) -> u32 {
        *self.by_coordinates.entry((point + 0.0).to_array().map(f64::to_bits)).or_insert_with(|| {
            self.vertices.push(point);
            self.vertices.len() as u32 - 1
        })
    }

    #[inline(always)]
    fn vertex_of<'a>(
        &mut self,
        reader: &'a RecordReader<'a>,
        id: u64,
        cache: &mut PointCache,
    ) -> Option<u32> {
        let cached = cache.get(reader, id)?;
        if cached.vertex.0 != self.number {
            cached.vertex = (self.number, self.vertex(cached.point));
        }
        Some(cached.vertex.1)
    }

    /// Adds the edges round `corners`, and gives one of those.
    fn close_loop(&mut self, is_forward: bool) -> Option<u32> {
        let mut from = *self.corners.last()?;
        for to in self.corners.drain(..) {
            self.edges.push(if is_forward { [from, to] } else { [to, from] });
            from = to;
        }
        Some(from)
    }

    fn add_faces(&mut self, shell: Node<'_>, cache: &mut PointCache) -> Option<()> {
        let reader = shell.reader;
        let mut bounds = Vec::new();
        for face in shell.get("CfsFaces").members() {
            face.node()?.add_ids("Bounds", &mut bounds);
            let mut in_first_loop = None;
            for bound in bounds.drain(..) {
                let (boundary, is_forward) = reader.find(bound)?.id_and_flag("Bound", "Orientation")?;
                let vertex = self.add_loop(reader.find(boundary)?, is_forward, cache)?;
                self.bridges.extend(in_first_loop.map(|first| [first, vertex]));
                in_first_loop.get_or_insert(vertex);
            }
            in_first_loop?;
        }
        Some(())
    }

    /// Gives one vertex of the loop.
    fn add_loop(&mut self, boundary: Node<'_>, is_forward: bool, cache: &mut PointCache) -> Option<u32> {
        let reader = boundary.reader;
        if boundary.is("IfcPolyLoop") {
            self.ids.clear();
            self.corners.clear();
            boundary.add_ids("Polygon", &mut self.ids);
            for position in 0..self.ids.len() {
                let vertex = self.vertex_of(reader, self.ids[position], cache)?;
                self.corners.push(vertex);
            }
            return self.close_loop(is_forward);
        }
        let mut vertex_in = |shell: &mut Self, vertex: Field<'_>| {
            shell.vertex_of(reader, vertex.get("VertexGeometry").id()?, cache)
        };
        if boundary.is("IfcVertexLoop") {
            return vertex_in(self, boundary.get("LoopVertex"));
        }
        let mut last = None;
        for oriented in boundary.get("EdgeList").members() {
            let edge = oriented.get("EdgeElement");
            let [start, end] =
                [vertex_in(self, edge.get("EdgeStart"))?, vertex_in(self, edge.get("EdgeEnd"))?];
            let is_along = is_forward == (oriented.get("Orientation").word()? == "T");
            self.edges.push(if is_along { [start, end] } else { [end, start] });
            last = Some(start);
        }
        last
    }

    fn add_mesh(&mut self, mesh: Node<'_>, points: &[DVec3]) -> Option<()> {
        let position = |index: Field<'_>| (index.number()? as usize).checked_sub(1);
        let renumbered = mesh.get("PnIndex").members().map(position).collect::<Option<Vec<_>>>()?;
        let mut add_loop = |indices: Field<'_>| {
            self.corners.clear();
            for index in indices.members() {
                let position = if renumbered.is_empty() {
                    position(index)?
                } else {
                    *renumbered.get(position(index)?)?
                };
                let vertex = self.vertex(*points.get(position)?);
                self.corners.push(vertex);
            }
            self.close_loop(true).map(drop)
        };
        mesh.get("CoordIndex").members().try_for_each(&mut add_loop)?;
        mesh.get("Faces").members().try_for_each(|face| {
            let face = face.node()?;
            add_loop(face.get("CoordIndex"))?;
            face.get("InnerCoordIndices").members().try_for_each(&mut add_loop)
        })
    }
}

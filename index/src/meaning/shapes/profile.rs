//! Profiles as points in their plane that span them.

use std::f64::consts::TAU;

use super::curve::arc;
use crate::meaning::geometry::sharing::MOST_SHAPE_POINTS;
use crate::meaning::geometry::*;

/// The names that the parameterised profiles give to their width and their depth.
const WIDTHS: [&str; 7] =
    ["XDim", "OverallWidth", "BottomFlangeWidth", "TopFlangeWidth", "FlangeWidth", "Width", "BaseWidth2"];
const DEPTHS: [&str; 4] = ["YDim", "OverallDepth", "Depth", "OverallHeight"];

fn rectangle(width: f64, depth: f64) -> [DVec3; 4] {
    [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]].map(|[x, y]| DVec3::new(x * width, y * depth, 0.0))
}

/// The outline of an IfcParameterizedProfileDef, whose origin is the centre of its box.
fn parameterised(profile: Node<'_>) -> Option<Vec<DVec3>> {
    let size = |name| profile.get(name).number();
    let largest = |names: &[&'static str]| names.iter().filter_map(|name| size(name)).reduce(f64::max);
    Some(match profile.class_name() {
        _ if profile.is("IfcCircleProfileDef") => arc(DVec2::splat(size("Radius")?), 0.0, TAU).collect(),
        "IfcEllipseProfileDef" => arc(DVec2::new(size("SemiAxis1")?, size("SemiAxis2")?), 0.0, TAU).collect(),
        "IfcTrapeziumProfileDef" => {
            let [bottom_left, bottom_right, _, top_left] = rectangle(size("BottomXDim")?, size("YDim")?);
            let top_width = size("TopXDim")?;
            let corner = top_left + DVec3::X * size("TopXOffset")?;
            vec![bottom_left, bottom_right, corner + DVec3::X * top_width, corner]
        }
        "IfcZShapeProfileDef" => {
            rectangle(2.0 * size("FlangeWidth")? - size("WebThickness")?, size("Depth")?).into()
        }
        _ => rectangle(largest(&WIDTHS).or(size("Depth"))?, largest(&DEPTHS)?).into(),
    })
}

impl<'a> Geometry<'a> {
    pub(crate) fn profile(&self, value: Field<'a>) -> Option<Vec<DVec3>> {
        let mut points = Vec::new();
        self.add_profile(value, &mut points).map(|()| points)
    }

    fn add_profile(&self, value: Field<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        self.add_spanning(value.id()?, MOST_SHAPE_POINTS, out, |out| {
            self.descend(|| self.profile_by_class(value.node()?, out))
        })
    }

    fn profile_by_class(&self, profile: Node<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        let add_parent = |out: &mut Vec<DVec3>| self.add_profile(profile.get("ParentProfile"), out);
        match profile.class_name() {
            "IfcArbitraryClosedProfileDef" | "IfcArbitraryProfileDefWithVoids" => {
                self.add_spanning_curve(profile.get("OuterCurve"), MOST_SHAPE_POINTS, out)?
            }
            "IfcArbitraryOpenProfileDef" => {
                self.add_spanning_curve(profile.get("Curve"), MOST_SHAPE_POINTS, out)?
            }
            "IfcCenterLineProfileDef" => {
                let line = self.course(profile.get("Curve"))?;
                let half_thickness = profile.get("Thickness").number()? / 2.0;
                let sides = |pair: &[DVec3]| {
                    let across = DVec3::Z.cross(pair[1] - pair[0]).normalize_or_zero() * half_thickness;
                    [pair[0] + across, pair[0] - across, pair[1] + across, pair[1] - across]
                };
                out.extend(line.windows(2).flat_map(sides));
            }
            "IfcCompositeProfileDef" => {
                profile.get("Profiles").members().try_for_each(|part| self.add_profile(part, out))?
            }
            "IfcMirroredProfileDef" => {
                self.add_transformed(out, DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0)), add_parent)?
            }
            "IfcDerivedProfileDef" => {
                self.add_transformed(out, self.operator(profile.get("Operator"))?, add_parent)?
            }
            "IfcOpenCrossProfileDef" => {
                let mut point =
                    profile.get("OffsetPoint").node().and_then(|point| self.point(point)).unwrap_or_default();
                out.push(point);
                let is_level = profile.get("HorizontalWidths").is_word("T");
                for (width, slope) in profile.get("Widths").members().zip(profile.get("Slopes").members()) {
                    let step = DVec2::from_angle(self.angle(slope)?);
                    let step = if is_level { step / step.x.abs() } else { step } * width.number()?;
                    // The profile runs from left to right, and its x axis points left. A positive slope turns
                    // clockwise, and so falls.
                    point += (-step).extend(0.0);
                    out.push(point);
                }
            }
            _ => self.add_transformed(out, self.axis_placement(profile.get("Position"))?, |out| {
                parameterised(profile).map(|points| out.extend(points))
            })?,
        }
        Some(())
    }
}

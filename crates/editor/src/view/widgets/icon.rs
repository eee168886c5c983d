//! Icons drawn from strokes, so that they are sharp at any scale.

use std::f32::consts::TAU;

use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};

#[derive(Clone, Copy, PartialEq)]
pub enum Icon {
    Left,
    Right,
    Down,
    Up,
    Close,
    Check,
    Search,
    Folder,
    Home,
    Wave,
    Star,
    FilledStar,
    Power,
    Locked,
    Unlocked,
    Play,
    Plus,
    Minus,
    Alert,
    Info,
    Download,
    Bin,
    Clock,
    Sort,
    Sliders,
    Stop,
    Undo,
    Redo,
}

impl Icon {
    /// Paints the icon, about 12 points across.
    pub fn paint(self, painter: &Painter, centre: Pos2, colour: Color32) {
        let stroke = Stroke::new(1.4, colour);
        let place = |points: &[(f32, f32)]| points.iter().map(|&at| centre + at.into()).collect();
        let line = |points: &[(f32, f32)]| {
            painter.line(place(points), stroke);
        };
        let outline = |points: Vec<Pos2>| {
            painter.add(Shape::closed_line(points, Stroke::new(1.2, colour)));
        };
        match self {
            Self::Left => line(&[(2.0, -4.5), (-2.5, 0.0), (2.0, 4.5)]),
            Self::Right => line(&[(-2.0, -4.5), (2.5, 0.0), (-2.0, 4.5)]),
            Self::Down => line(&[(-3.0, -1.5), (0.0, 1.5), (3.0, -1.5)]),
            Self::Up => {
                line(&[(-4.0, -1.0), (0.0, -5.0), (4.0, -1.0)]);
                line(&[(0.0, -5.0), (0.0, 5.0)]);
            }
            Self::Download => {
                line(&[(-3.5, -1.5), (0.0, 2.0), (3.5, -1.5)]);
                line(&[(0.0, -5.5), (0.0, 2.0)]);
                line(&[(-5.0, 5.0), (5.0, 5.0)]);
            }
            Self::Bin => {
                outline(place(&[(-3.8, -3.0), (3.8, -3.0), (3.0, 5.0), (-3.0, 5.0)]));
                line(&[(-5.2, -3.0), (5.2, -3.0)]);
                line(&[(-1.8, -5.2), (1.8, -5.2)]);
            }
            Self::Undo | Self::Redo => {
                let way = if self == Self::Undo { 1.0 } else { -1.0 };
                let bow =
                    arc(Pos2::new(1.5, 1.3), 3.5, -0.25, 0.25).into_iter().map(|at| (at.x, at.y));
                let shaft = [(-5.0, -2.2)].into_iter().chain(bow).chain([(-2.0, 4.8)]);
                line(&Vec::from_iter(shaft.map(|(x, y)| (way * x, y))));
                line(&[(-2.0 * way, -5.2), (-5.0 * way, -2.2), (-2.0 * way, 0.8)]);
            }
            Self::Clock => {
                painter.circle_stroke(centre, 5.4, Stroke::new(1.2, colour));
                line(&[(0.0, -3.2), (0.0, 0.3), (2.4, 1.6)]);
            }
            Self::Sort => {
                for (y, right) in [(-4.0, -1.0), (0.0, 2.0), (4.0, 5.0)] {
                    line(&[(-5.0, y), (right, y)]);
                }
            }
            Self::Sliders => {
                for (y, x) in [(-3.0, 2.0), (3.0, -2.0)] {
                    line(&[(-5.5, y), (5.5, y)]);
                    painter.circle_filled(centre + vec2(x, y), 2.0, colour);
                }
            }
            Self::Stop => {
                painter.rect_filled(Rect::from_center_size(centre, Vec2::splat(9.0)), 1.5, colour);
            }
            Self::Close => {
                line(&[(-3.5, -3.5), (3.5, 3.5)]);
                line(&[(-3.5, 3.5), (3.5, -3.5)]);
            }
            Self::Check => line(&[(-4.0, 0.0), (-1.2, 3.0), (4.0, -3.0)]),
            Self::Search => {
                painter.circle_stroke(centre - vec2(1.0, 1.0), 3.6, stroke);
                line(&[(2.0, 2.0), (5.0, 5.0)]);
            }
            Self::Folder => outline(place(&[
                (-5.5, -4.5),
                (-1.5, -4.5),
                (0.0, -2.5),
                (5.5, -2.5),
                (5.5, 4.5),
                (-5.5, 4.5),
            ])),
            Self::Home => {
                outline(place(&[(0.0, -5.5), (5.0, -1.0), (5.0, 5.0), (-5.0, 5.0), (-5.0, -1.0)]));
                line(&[(0.0, 1.0), (0.0, 5.0)]);
            }
            Self::Wave => {
                for (x, height) in [(-4.5, 5.0), (-1.5, 3.6), (1.5, 2.2), (4.5, 1.0)] {
                    line(&[(x, -height), (x, height)]);
                }
            }
            Self::Star | Self::FilledStar => {
                let corner = |index: usize| {
                    let radius = [5.6, 2.6][index % 2];
                    centre + radius * Vec2::angled(TAU * (index as f32 / 10.0 - 0.25))
                };
                if self == Self::FilledStar {
                    for tip in [0, 2, 4, 6, 8] {
                        let kite = vec![centre, corner(tip + 9), corner(tip), corner(tip + 1)];
                        painter.add(Shape::convex_polygon(kite, colour, Stroke::new(0.6, colour)));
                    }
                }
                outline((0..10).map(corner).collect());
            }
            Self::Power => {
                painter.line(arc(centre + vec2(0.0, 0.5), 5.0, -0.15, 0.65), stroke);
                line(&[(0.0, -6.0), (0.0, 0.0)]);
            }
            Self::Locked | Self::Unlocked => {
                painter.rect_filled(
                    Rect::from_center_size(centre + vec2(0.0, 2.5), vec2(9.0, 6.5)),
                    1.5,
                    colour,
                );
                let hinge = centre + vec2(if self == Self::Locked { 0.0 } else { 4.5 }, -2.5);
                let mut shackle = vec![hinge + vec2(-2.6, 2.0)];
                shackle.extend(arc(hinge, 2.6, 0.5, 1.0));
                shackle.push(hinge + vec2(2.6, if self == Self::Locked { 2.0 } else { 1.0 }));
                painter.line(shackle, stroke);
            }
            Self::Play => {
                let corners = place(&[(-3.0, -5.0), (5.0, 0.0), (-3.0, 5.0)]);
                painter.add(Shape::convex_polygon(corners, colour, Stroke::NONE));
            }
            Self::Plus | Self::Minus => {
                line(&[(-4.0, 0.0), (4.0, 0.0)]);
                if self == Self::Plus {
                    line(&[(0.0, -4.0), (0.0, 4.0)]);
                }
            }
            Self::Alert | Self::Info => {
                let down = if self == Self::Alert { 1.0 } else { -1.0 };
                painter.circle_stroke(centre, 6.5, Stroke::new(1.2, colour));
                line(&[(0.0, -3.6 * down), (0.0, down)]);
                painter.circle_filled(centre + vec2(0.0, 3.2 * down), 0.95, colour);
            }
        }
    }
}

/// Points along a circle, between two angles in turns, clockwise from three o'clock.
pub fn arc(centre: Pos2, radius: f32, from: f32, to: f32) -> Vec<Pos2> {
    let steps = ((to - from).abs() * 64.0).ceil().max(1.0);
    (0..=steps as usize)
        .map(|step| {
            centre + radius * Vec2::angled(TAU * egui::lerp(from..=to, step as f32 / steps))
        })
        .collect()
}

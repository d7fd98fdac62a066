//! The one material for video, images and blended layers.

use bevy::{
    asset::{load_internal_asset, uuid_handle},
    prelude::*,
    render::render_resource::{
        AsBindGroup, BlendComponent, BlendFactor, BlendOperation, BlendState,
        RenderPipelineDescriptor, ShaderType,
    },
    shader::ShaderRef,
};
use kinomat_engine::layout::Warp;
use kinomat_format::document::Blend;
use kinomat_native::media::{Layout, Picture, Transfer};

use super::upload::pairs_chroma;

const SHADER: Handle<Shader> = uuid_handle!("5f0c1c52-7a0e-4d0b-9a43-6b1f6d3c8e27");

pub(super) fn plugin(app: &mut App) {
    load_internal_asset!(
        app,
        SHADER,
        "../../assets/shaders/picture.wgsl",
        Shader::from_wgsl
    );
    app.add_plugins(UiMaterialPlugin::<PictureMaterial>::default());
}

#[derive(Asset, AsBindGroup, TypePath, Clone, Default, PartialEq)]
#[bind_group_data(Pipeline)]
pub(super) struct PictureMaterial {
    #[uniform(0)]
    uniforms: Uniforms,
    #[texture(1)]
    #[sampler(2)]
    plane_0: Option<Handle<Image>>,
    #[texture(3)]
    plane_1: Option<Handle<Image>>,
    #[texture(4)]
    plane_2: Option<Handle<Image>>,
    #[texture(5)]
    plane_3: Option<Handle<Image>>,
    pipeline: Pipeline,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Pipeline {
    /// The bars beside a picture.
    Black,
    /// 8-bit YUV SDR, unwarped and with square corners. It hides what is behind it.
    #[default]
    Opaque,
    General,
    /// A layer that has been drawn to a texture.
    Layer(Blend),
}

impl From<&PictureMaterial> for Pipeline {
    fn from(material: &PictureMaterial) -> Self {
        material.pipeline
    }
}

/// The shader explains each.
#[derive(ShaderType, Clone, Default, PartialEq)]
struct Uniforms {
    mapping: Mat3,
    edges: Mat3,
    gamut: Mat3,
    red: Vec4,
    green: Vec4,
    blue: Vec4,
    chroma: Vec4,
    arrangement: u32,
    is_wide: u32,
    transfer: u32,
    has_gamut: u32,
    is_warped: u32,
    peak: f32,
    alpha_scale: f32,
    opacity: f32,
}

impl PictureMaterial {
    /// Without a picture: black if the pipeline is opaque, and else invisible.
    pub fn blank(pipeline: Pipeline) -> Self {
        Self {
            pipeline,
            ..default()
        }
    }

    pub fn of_layer(texture: Handle<Image>, blend: Blend) -> Self {
        Self {
            plane_0: Some(texture),
            ..Self::blank(Pipeline::Layer(blend))
        }
    }

    pub fn of_image(texture: Handle<Image>) -> Self {
        let uniforms = Uniforms {
            red: Vec4::X,
            green: Vec4::Y,
            blue: Vec4::Z,
            arrangement: Layout::Rgba as u32,
            alpha_scale: 1.0,
            opacity: 1.0,
            ..default()
        };
        Self {
            uniforms,
            plane_0: Some(texture),
            ..Self::blank(Pipeline::General)
        }
    }

    pub fn of_frame(picture: &Picture, textures: &[Handle<Image>]) -> Self {
        let (conversion, planes) = (picture.conversion(), picture.planes());
        let size_of = |plane: usize| {
            let plane = planes.get(plane).unwrap_or(&planes[0]);
            UVec2::new(plane.width, plane.height).as_vec2()
        };
        let rows = |rows: [[f32; 3]; 3]| Mat3::from_cols_array_2d(&rows).transpose();
        let scale = size_of(0) * Vec2::from(conversion.chroma_scale) / size_of(1);
        let offset = Vec2::from(conversion.chroma_offset) / size_of(1);
        let [red, green, blue] = conversion.matrix.map(Vec4::from);
        let layout = match pairs_chroma(picture) {
            true => Layout::SemiPlanar,
            false => conversion.layout,
        };
        let is_plain = layout == Layout::SemiPlanar
            && conversion.transfer == Transfer::Sdr
            && !(conversion.wide || conversion.has_alpha || conversion.gamut.is_some());
        let [plane_0, plane_1, plane_2, plane_3] =
            [0, 1, 2, 3].map(|plane| textures.get(plane).cloned());
        Self {
            uniforms: Uniforms {
                mapping: rows([
                    conversion.orientation[0],
                    conversion.orientation[1],
                    [0.0, 0.0, 1.0],
                ]),
                gamut: conversion.gamut.map_or(Mat3::IDENTITY, rows),
                red,
                green,
                blue,
                chroma: Vec4::from((scale, offset)),
                arrangement: layout as u32,
                is_wide: conversion.wide.into(),
                transfer: conversion.transfer as u32,
                has_gamut: conversion.gamut.is_some().into(),
                peak: conversion.peak,
                alpha_scale: if conversion.has_alpha {
                    conversion.alpha_scale
                } else {
                    0.0
                },
                opacity: 1.0,
                ..default()
            },
            plane_0,
            plane_1,
            plane_2,
            plane_3,
            pipeline: if is_plain {
                Pipeline::Opaque
            } else {
                Pipeline::General
            },
        }
    }

    pub fn styled(mut self, opacity: f32, is_rounded: bool, warp: Option<Warp>) -> Self {
        self.uniforms.opacity = opacity;
        if let Some(Warp { mapping, edges }) = warp {
            self.uniforms.mapping *= mapping;
            (self.uniforms.edges, self.uniforms.is_warped) = (edges, 1);
        }
        if is_rounded || opacity < 1.0 || warp.is_some() {
            self.pipeline = Pipeline::General;
        }
        self
    }
}

impl UiMaterial for PictureMaterial {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn specialize(descriptor: &mut RenderPipelineDescriptor, key: UiMaterialKey<Self>) {
        let Some(fragment) = &mut descriptor.fragment else {
            return;
        };
        match key.bind_group_data {
            Pipeline::Black | Pipeline::Opaque => {
                if key.bind_group_data == Pipeline::Black {
                    fragment.shader_defs.push("BLACK".into());
                }
                for target in fragment.targets.iter_mut().flatten() {
                    target.blend = None;
                }
            }
            Pipeline::General => fragment.shader_defs.push("GENERAL".into()),
            Pipeline::Layer(blend) => {
                fragment.shader_defs.push("LAYER".into());
                // The layer's colours are multiplied by its alpha already.
                let (src_factor, dst_factor) = match blend {
                    Blend::Normal => (BlendFactor::One, BlendFactor::OneMinusSrcAlpha),
                    Blend::Add => (BlendFactor::One, BlendFactor::One),
                    Blend::Multiply => (BlendFactor::Dst, BlendFactor::OneMinusSrcAlpha),
                    Blend::Screen => (BlendFactor::One, BlendFactor::OneMinusSrc),
                };
                let color = BlendComponent {
                    src_factor,
                    dst_factor,
                    operation: BlendOperation::Add,
                };
                for target in fragment.targets.iter_mut().flatten() {
                    target.blend = Some(BlendState {
                        color,
                        alpha: BlendComponent::OVER,
                    });
                }
            }
        }
        descriptor
            .vertex
            .shader_defs
            .clone_from(&fragment.shader_defs);
    }
}

//! Lays egui over a [`DirectCamera`]'s window.
//!
//! `bevy_egui` can only draw into the camera's own texture, so the parts of that which it has
//! touched are copied to the window. While the controls are away, that is nothing.

use bevy::{
    asset::{load_internal_asset, uuid_handle},
    prelude::*,
    render::{
        RenderApp,
        extract_resource::{ExtractResource, ExtractResourcePlugin},
        render_resource::{
            BindGroupEntries, BindGroupLayoutDescriptor, BindGroupLayoutEntries, BlendState,
            ColorTargetState, FragmentState, PipelineCache, RenderPassDescriptor,
            RenderPipelineDescriptor, ShaderStages, SpecializedRenderPipeline,
            SpecializedRenderPipelines, TextureFormat, TextureSampleType, VertexState,
            binding_types::texture_2d,
        },
        renderer::{RenderContext, ViewQuery},
        view::ViewTarget,
    },
};
use bevy_egui::{
    EguiContext, EguiGlobalSettings, EguiOutput, EguiPlugin, EguiRenderOutput,
    egui::{self, ClippedPrimitive, epaint::Primitive},
    render::{egui_pass, prepare_egui_pass},
};

use crate::render::{DirectCamera, DirectPasses, DrawNodes, RestCameras};

const SHADER: Handle<Shader> = uuid_handle!("b1d7a3e4-2c58-4f96-8e0a-73c94d1f65b2");

pub(in crate::cli) fn plugin(app: &mut App) {
    load_internal_asset!(
        app,
        SHADER,
        "../../../assets/shaders/copy.wgsl",
        Shader::from_wgsl
    );
    app.add_plugins((
        EguiPlugin::default(),
        ExtractResourcePlugin::<Touched>::default(),
    ))
    .init_resource::<Touched>()
    .insert_resource(EguiGlobalSettings {
        enable_ime: false,
        enable_cursor_icon_updates: false,
        ..default()
    })
    .add_systems(Last, (keep_from_waking, notice_change.before(RestCameras)));
    let passes = (prepare_egui_pass, egui_pass, copy_to_window).chain();
    let has_drawn = |touched: Res<Touched>| !touched.0.is_empty();
    app.sub_app_mut(RenderApp)
        .init_resource::<Touched>()
        .init_resource::<SpecializedRenderPipelines<CopyPipeline>>()
        .add_systems(DirectPasses, passes.after(DrawNodes).run_if(has_drawn));
}

/// What egui has drawn on in each band of the window, in pixels.
#[derive(Resource, ExtractResource, Clone, Default)]
struct Touched(Vec<URect>);

fn meshes(jobs: &[ClippedPrimitive]) -> impl Iterator<Item = (egui::Rect, &egui::Mesh)> {
    jobs.iter().filter_map(|job| match &job.primitive {
        Primitive::Mesh(mesh) => Some((job.clip_rect, mesh)),
        Primitive::Callback(_) => None,
    })
}

/// `bevy_egui` gives egui some input in every pass, so that it always asks for another.
fn keep_from_waking(mut context: Single<&mut EguiContext>) {
    context.get_mut().set_request_repaint_callback(|_| {});
}

fn notice_change(
    camera: Single<(&Camera, &mut DirectCamera, &EguiOutput, &EguiRenderOutput)>,
    mut images: MessageReader<AssetEvent<Image>>,
    mut touched: ResMut<Touched>,
    mut drawn: Local<(Vec<ClippedPrimitive>, UVec2)>,
) {
    let (camera, mut direct, output, EguiRenderOutput { paint_jobs, .. }) = camera.into_inner();
    let window = camera.physical_target_size().unwrap_or_default();
    direct.is_stale |= images.read().count() > 0;
    if window != drawn.1 || !meshes(&drawn.0).eq(meshes(paint_jobs)) {
        *drawn = (paint_jobs.clone(), window);
        touched.0 = bands(paint_jobs, output.pixels_per_point, window);
        direct.is_stale = true;
    }
}

fn bands(jobs: &[ClippedPrimitive], scale: f32, window: UVec2) -> Vec<URect> {
    const BAND: u32 = 32;

    let mut bands = vec![URect::EMPTY; window.y.div_ceil(BAND) as usize];
    for (clip, mesh) in meshes(jobs) {
        for triangle in mesh.triangles() {
            let corners = triangle.map(|index| mesh.vertices[index as usize].pos);
            let bounds = (egui::Rect::from_points(&corners).intersect(clip) * scale).expand(1.0);
            let [min, max] =
                [bounds.min, bounds.max].map(|it| vec2(it.x, it.y).as_uvec2().min(window));
            for band in min.y / BAND..max.y.div_ceil(BAND) {
                let part = URect {
                    min: min.with_y(min.y.max(band * BAND)),
                    max: max.with_y(max.y.min((band + 1) * BAND)),
                };
                bands[band as usize] = bands[band as usize].union(part);
            }
        }
    }
    bands.retain(|band| !band.is_empty());
    bands
}

struct CopyPipeline;

impl CopyPipeline {
    fn layout() -> BindGroupLayoutDescriptor {
        let source = texture_2d(TextureSampleType::Float { filterable: false });
        let entries = BindGroupLayoutEntries::single(ShaderStages::FRAGMENT, source);
        BindGroupLayoutDescriptor::new("kinomat controls", &entries)
    }
}

impl SpecializedRenderPipeline for CopyPipeline {
    type Key = TextureFormat;

    fn specialize(&self, format: TextureFormat) -> RenderPipelineDescriptor {
        RenderPipelineDescriptor {
            label: Some("kinomat controls".into()),
            layout: vec![Self::layout()],
            vertex: VertexState {
                shader: SHADER,
                ..default()
            },
            fragment: Some(FragmentState {
                shader: SHADER,
                targets: vec![Some(ColorTargetState {
                    blend: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
                    ..format.into()
                })],
                ..default()
            }),
            ..default()
        }
    }
}

fn copy_to_window(
    view: ViewQuery<&ViewTarget>,
    touched: Res<Touched>,
    cache: Res<PipelineCache>,
    mut pipelines: ResMut<SpecializedRenderPipelines<CopyPipeline>>,
    mut context: RenderContext,
) {
    let target = view.into_inner();
    let Some((window, target_format)) = target.out_texture().zip(target.out_texture_view_format())
    else {
        return;
    };
    let pipeline = pipelines.specialize(&cache, &CopyPipeline, target_format);
    let Some(pipeline) = cache.get_render_pipeline(pipeline) else {
        return;
    };
    let source = context.render_device().create_bind_group(
        None,
        &cache.get_bind_group_layout(&CopyPipeline::layout()),
        &BindGroupEntries::single(target.main_texture_view()),
    );
    let mut pass = context
        .command_encoder()
        .begin_render_pass(&RenderPassDescriptor {
            label: Some("kinomat controls"),
            color_attachments: &[target.out_texture_color_attachment(None)],
            ..default()
        });
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, &source, &[]);
    // A window that has just been resized is ahead of its camera.
    let window = URect::new(0, 0, window.texture().width(), window.texture().height());
    for band in touched
        .0
        .iter()
        .map(|band| band.intersect(window))
        .filter(|it| !it.is_empty())
    {
        pass.set_scissor_rect(band.min.x, band.min.y, band.width(), band.height());
        pass.draw(0..3, 0..1);
    }
}

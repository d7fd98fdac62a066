//! A camera that draws UI nodes straight to its target, and only when they have changed.
//!
//! Bevy's own cameras clear a depth buffer and a texture, draw into that, and copy it to the
//! target, every frame. For a full-size video those passes cost more than the video does.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use bevy::{
    camera::{CameraOutputMode, RenderTarget, visibility::RenderLayers},
    ecs::{
        entity::EntityHashSet,
        schedule::{ScheduleLabel, SingleThreadedExecutor},
    },
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems,
        camera::{CameraRenderGraph, ExtractedCamera},
        render_phase::ViewSortedRenderPhases,
        render_resource::{BlendState, PipelineCache, RenderPassDescriptor, TextureFormat},
        renderer::{RenderContext, ViewQuery},
        sync_world::{RenderEntity, TemporaryRenderEntity},
        view::{ExtractedView, RetainedViewEntity, ViewTarget},
    },
    text::TextLayoutInfo,
    ui::{CalculatedClip, ComputedStackIndex},
    ui_render::{TransparentUi, UiCameraView, UiViewTarget, extract_ui_camera_view},
};

use super::material::PictureMaterial;

pub(super) fn plugin(app: &mut App) {
    let missed = MissedDraw::default();
    app.insert_resource(missed.clone())
        .add_systems(First, wake_cameras)
        .add_systems(Last, rest_cameras.in_set(RestCameras));
    let mut schedule = Schedule::new(DirectPasses);
    schedule.set_executor(SingleThreadedExecutor::new());
    schedule.add_systems(draw_nodes.in_set(DrawNodes));
    app.sub_app_mut(RenderApp)
        .insert_resource(missed)
        .add_schedule(schedule)
        .add_systems(ExtractSchedule, extract_views.after(extract_ui_camera_view))
        .add_systems(
            Render,
            (
                adopt_target_format
                    .after(RenderSystems::PrepareViews)
                    .before(RenderSystems::Queue),
                notice_missed_draw.in_set(RenderSystems::Cleanup),
            ),
        );
}

/// What the render world runs for such a camera.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DirectPasses;

/// In [`DirectPasses`].
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DrawNodes;

/// In [`Last`]: turns off each camera that would draw the same again.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RestCameras;

#[derive(Component, Default)]
pub(crate) struct DirectCamera {
    /// Has it draw in this update, whether or not a node changes.
    pub is_stale: bool,
    /// Whether a node changed in the last update.
    pub saw_change: bool,
    /// A node that shows what it draws.
    pub shown_in: Option<Entity>,
}

impl DirectCamera {
    pub fn bundle(self, order: isize, background: ClearColorConfig) -> impl Bundle {
        let camera = Camera {
            order,
            // These two describe the camera's own texture, which only later passes may use.
            clear_color: Color::NONE.into(),
            output_mode: CameraOutputMode::Write {
                blend_state: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
                clear_color: background,
            },
            ..default()
        };
        let passes = CameraRenderGraph::new(DirectPasses);
        // It is no `Camera2d`, which would turn up in the host's queries for its own.
        let projection = Projection::Orthographic(OrthographicProjection::default_2d());
        (
            self,
            camera,
            projection,
            passes,
            Msaa::Off,
            RenderLayers::none(),
        )
    }
}

/// Set while pipelines compile, since what needs one is left out until then.
#[derive(Resource, Clone, Default)]
struct MissedDraw(Arc<AtomicBool>);

fn notice_missed_draw(pipelines: Res<PipelineCache>, missed: Res<MissedDraw>) {
    if pipelines.waiting_pipelines().next().is_some() {
        missed.0.store(true, Relaxed);
    }
}

/// Picking ignores a camera that is not active.
fn wake_cameras(mut cameras: Query<&mut Camera, With<DirectCamera>>) {
    for mut camera in &mut cameras {
        camera.bypass_change_detection().is_active = true;
    }
}

fn rest_cameras(
    mut cameras: Query<(Entity, &mut Camera, &mut DirectCamera, &RenderTarget)>,
    changed: Query<
        &ComputedUiTargetCamera,
        Or<(
            Or<(
                Changed<Node>,
                Changed<ComputedNode>,
                Changed<UiGlobalTransform>,
                Changed<ComputedStackIndex>,
                Changed<CalculatedClip>,
                Changed<InheritedVisibility>,
                Changed<Children>,
            )>,
            Changed<BackgroundColor>,
            Changed<BorderColor>,
            Changed<BoxShadow>,
            Changed<ImageNode>,
            Changed<TextLayoutInfo>,
            Changed<TextColor>,
            Changed<TextShadow>,
            Changed<MaterialNode<PictureMaterial>>,
        )>,
    >,
    nodes: Query<&ComputedUiTargetCamera>,
    mut images: MessageReader<AssetEvent<Image>>,
    (background, missed): (Res<ClearColor>, Res<MissedDraw>),
) {
    let images: Vec<_> = images.read().collect();
    if cameras.is_empty() {
        return;
    }
    let mut stale: EntityHashSet = changed.iter().filter_map(|it| it.get()).collect();
    for (camera, _, direct, _) in &cameras {
        let showing = direct.shown_in.and_then(|it| nodes.get(it).ok()?.get());
        stale.extend(showing.filter(|_| stale.contains(&camera)));
    }
    let are_all_stale = missed.0.swap(false, Relaxed) || background.is_changed();
    for (entity, mut camera, mut direct, target) in &mut cameras {
        let is_blank = (target.as_image()).is_some_and(|it| {
            images
                .iter()
                .any(|event| event.is_modified(it) || event.is_added(it))
        });
        direct.saw_change = stale.contains(&entity) || are_all_stale || is_blank;
        camera.bypass_change_detection().is_active =
            std::mem::take(&mut direct.is_stale) || direct.saw_change || direct.is_added();
    }
}

/// Gives each camera the view in which `bevy_ui` queues its nodes: pixels, from the top left.
fn extract_views(
    cameras: Extract<Query<(Entity, RenderEntity, &Camera), With<DirectCamera>>>,
    mut phases: ResMut<ViewSortedRenderPhases<TransparentUi>>,
    mut commands: Commands,
) {
    const NODES: u32 = 1;

    for (entity, extracted, camera) in &cameras {
        let size = camera.physical_target_size();
        let Some(size) = size.filter(|it| camera.is_active && it.min_element() > 0) else {
            commands.entity(extracted).remove::<UiCameraView>();
            continue;
        };
        let Vec2 {
            x: right,
            y: bottom,
        } = size.as_vec2();
        let view = ExtractedView {
            retained_view_entity: RetainedViewEntity::new(entity.into(), None, NODES),
            clip_from_view: Mat4::orthographic_rh(0.0, right, bottom, 0.0, -1.0, 1.0),
            world_from_view: GlobalTransform::IDENTITY,
            clip_from_world: None,
            target_format: TextureFormat::Rgba8UnormSrgb,
            viewport: UVec4::from((UVec2::ZERO, size)),
            color_grading: default(),
            invert_culling: false,
        };
        phases.prepare_for_new_frame(view.retained_view_entity);
        let view = commands
            .spawn((view, UiViewTarget(extracted), TemporaryRenderEntity))
            .id();
        commands.entity(extracted).insert(UiCameraView(view));
    }
}

/// Bevy makes the nodes' pipelines for the camera's own texture, and a window's format differs.
fn adopt_target_format(
    cameras: Query<(&ExtractedCamera, &ViewTarget, &UiCameraView)>,
    mut views: Query<&mut ExtractedView>,
) {
    for (camera, target, nodes) in &cameras {
        if camera.schedule == DirectPasses.intern()
            && let Some(format) = target.out_texture_view_format()
            && let Ok(mut view) = views.get_mut(nodes.0)
        {
            view.target_format = format;
        }
    }
}

fn draw_nodes(
    world: &World,
    camera: ViewQuery<(&ExtractedCamera, &ViewTarget, &UiCameraView)>,
    views: Query<&ExtractedView>,
    phases: Res<ViewSortedRenderPhases<TransparentUi>>,
    background: Res<ClearColor>,
    mut context: RenderContext,
) {
    let (camera, target, nodes) = camera.into_inner();
    let background = match camera.output_mode {
        CameraOutputMode::Write {
            clear_color: ClearColorConfig::Custom(color),
            ..
        } => color,
        _ => background.0,
    };
    let Some(attachment) = target.out_texture_color_attachment(Some(background.into())) else {
        return;
    };
    let mut pass = context.begin_tracked_render_pass(RenderPassDescriptor {
        label: Some("kinomat nodes"),
        color_attachments: &[Some(attachment)],
        ..default()
    });
    if let Ok(view) = views.get(nodes.0)
        && let Some(phase) = phases.get(&view.retained_view_entity)
        && let Err(error) = phase.render(&mut pass, world, nodes.0)
    {
        error!("a player was not drawn: {error:?}");
    }
}

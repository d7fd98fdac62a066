// Turns a decoder's planes into colour. `media/picture/rgba.rs` does the same on the CPU.
//
// Most video is 8-bit planar SDR, and gets a pipeline without the GENERAL parts.

#import bevy_ui::ui_vertex_output::UiVertexOutput

const PLANAR: u32 = 0u;
const SEMI_PLANAR: u32 = 1u;
const PQ: u32 = 1u;
const HLG: u32 = 2u;

const DISPLAY_GAMMA: f32 = 2.4;
const REFERENCE_WHITE: f32 = 203.0;
const KNEE: f32 = 0.6;

struct Picture {
    // From a point of the node to a point of the stored picture, before the division by z.
    mapping: mat3x3<f32>,
    // From a point of the node to three numbers, none negative where the picture is drawn.
    edges: mat3x3<f32>,
    gamut: mat3x3<f32>,
    red: vec4<f32>,
    green: vec4<f32>,
    blue: vec4<f32>,
    // From a point of the stored picture to one of its chroma planes: a scale, then an offset.
    chroma: vec4<f32>,
    arrangement: u32,
    is_wide: u32,
    transfer: u32,
    has_gamut: u32,
    is_warped: u32,
    peak: f32,
    // Zero if there is no alpha.
    alpha_scale: f32,
    opacity: f32,
}

@group(1) @binding(0) var<uniform> picture: Picture;
@group(1) @binding(1) var plane_0: texture_2d<f32>;
@group(1) @binding(2) var bilinear: sampler;
@group(1) @binding(3) var plane_1: texture_2d<f32>;
@group(1) @binding(4) var plane_2: texture_2d<f32>;
@group(1) @binding(5) var plane_3: texture_2d<f32>;

// Zero, though no compiler can tell.
var<private> hidden_zero: u32;

// Mesa 22's software driver compiles a shader again for every draw, and leaks it, if the shader
// branches on a uniform alone.
fn choice(setting: u32) -> u32 {
    return setting | hidden_zero;
}

// 16-bit textures are an optional feature of a GPU, so each sample is kept as two bytes.
fn wide_texel(plane: texture_2d<f32>, at: vec2<i32>) -> vec2<f32> {
    let last = vec2<i32>(textureDimensions(plane)) - 1;
    let bytes = textureLoad(plane, clamp(at, vec2(0), last), 0);
    return (bytes.xz + bytes.yw * 256.0) * (255.0 / 65535.0);
}

fn read(plane: texture_2d<f32>, uv: vec2<f32>) -> vec4<f32> {
#ifdef GENERAL
    if choice(picture.is_wide) != 0u {
        let position = uv * vec2<f32>(textureDimensions(plane)) - 0.5;
        let corner = vec2<i32>(floor(position));
        let along = fract(position);
        let top = mix(wide_texel(plane, corner), wide_texel(plane, corner + vec2(1, 0)), along.x);
        let bottom = mix(wide_texel(plane, corner + vec2(0, 1)), wide_texel(plane, corner + 1), along.x);
        return vec4(mix(top, bottom, along.y), 0.0, 1.0);
    }
#endif
    return textureSampleLevel(plane, bilinear, uv, 0.0);
}

// SMPTE ST 2084.
fn pq_light(signal: vec3<f32>) -> vec3<f32> {
    let power = pow(signal, vec3(32.0 / 2523.0));
    let ratio = max(power - 3424.0 / 4096.0, vec3(0.0)) / (2413.0 / 128.0 - 2392.0 / 128.0 * power);
    return pow(ratio, vec3(16384.0 / 2610.0)) * (10000.0 / REFERENCE_WHITE);
}

// ITU-R BT.2100, for a display of 1000 nits, with the system gamma applied to each channel.
fn hlg_light(signal: vec3<f32>) -> vec3<f32> {
    let upper = (exp((signal - 0.5599107) / 0.17883277) + 0.28466892) / 12.0;
    let scene = select(upper, signal * signal / 3.0, signal <= vec3(0.5));
    return pow(scene, vec3(1.2)) * (1000.0 / REFERENCE_WHITE);
}

fn roll_off(light: f32) -> f32 {
    let x = (min(light, picture.peak) - KNEE) / (1.0 - KNEE);
    let top = (picture.peak - KNEE) / (1.0 - KNEE);
    return KNEE + (1.0 - KNEE) * x * (1.0 + x / (top * top)) / (1.0 + x);
}

fn to_display(signal: vec3<f32>) -> vec3<f32> {
    var light: vec3<f32>;
    if choice(picture.transfer) == PQ {
        light = pq_light(signal);
    } else if choice(picture.transfer) == HLG {
        light = hlg_light(signal);
    } else {
        light = pow(signal, vec3(DISPLAY_GAMMA));
    }
    light = max(picture.gamut * light, vec3(0.0));
    let brightest = max(light.r, max(light.g, light.b));
    if choice(picture.transfer) != 0u && brightest > KNEE {
        light *= roll_off(brightest) / brightest;
    }
    return pow(min(light, vec3(1.0)), vec3(1.0 / DISPLAY_GAMMA));
}

// Bevy blends in linear light, and its target undoes this again.
fn decode_srgb(color: vec3<f32>) -> vec3<f32> {
    return select(pow((color + 0.055) / 1.055, vec3(2.4)), color / 12.92, color <= vec3(0.04045));
}

// How much of the pixel lies within the node's rounded corners.
fn within_corners(in: UiVertexOutput) -> f32 {
    let radius = in.border_radius.x;
    let beyond = abs(in.uv - 0.5) * in.size - (in.size * 0.5 - radius);
    return select(1.0, saturate(radius + 0.5 - length(beyond)), all(beyond > vec2(0.0)));
}

@fragment
fn fragment(in: UiVertexOutput) -> @location(0) vec4<f32> {
#ifdef LAYER
    return textureSampleLevel(plane_0, bilinear, in.uv, 0.0);
#else ifdef BLACK
    return vec4(0.0, 0.0, 0.0, 1.0);
#else
    hidden_zero = u32(in.size.x < 0.0);
    let point = vec3(in.uv, 1.0);
    let mapped = picture.mapping * point;
#ifdef GENERAL
    let uv = mapped.xy / mapped.z;
    var alpha = picture.opacity;
#else
    let uv = mapped.xy;
    let alpha = 1.0;
#endif
    let chroma_uv = uv * picture.chroma.xy + picture.chroma.zw;
    var texel = read(plane_0, uv);

#ifdef GENERAL
    let from_edge = min(uv, 1.0 - uv) / max(fwidth(uv), vec2(1e-9));
    if choice(picture.is_warped) != 0u {
        let is_inside = all(picture.edges * point >= vec3(-1e-4));
        alpha *= select(0.0, saturate(min(from_edge.x, from_edge.y) + 0.5), is_inside);
    }
    alpha *= within_corners(in);
    if choice(picture.arrangement) == PLANAR {
        texel = vec4(texel.r, read(plane_1, chroma_uv).r, read(plane_2, chroma_uv).r, read(plane_3, uv).r);
    } else if choice(picture.arrangement) == SEMI_PLANAR {
        texel = vec4(texel.r, read(plane_1, chroma_uv).rg, read(plane_2, uv).r);
    }
    if choice(u32(picture.alpha_scale > 0.0)) != 0u {
        alpha *= saturate(texel.a * picture.alpha_scale);
    }
#else
    texel = vec4(texel.r, read(plane_1, chroma_uv).r, read(plane_2, chroma_uv).r, 1.0);
#endif

    let samples = vec4(texel.rgb, 1.0);
    var color = saturate(vec3(dot(picture.red, samples), dot(picture.green, samples), dot(picture.blue, samples)));
#ifdef GENERAL
    if choice(picture.transfer) != 0u || choice(picture.has_gamut) != 0u {
        color = to_display(color);
    }
#endif
    return vec4(decode_srgb(color), alpha);
#endif
}

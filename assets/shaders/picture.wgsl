// Turns a decoder's planes into colour. `media/picture/rgba.rs` does the same on the CPU.
//
// Most video is 8-bit SDR with U and V in one texture, and gets a pipeline without the GENERAL parts.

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

// What is the same for every pixel, or changes evenly, is worked out for the corners. A software
// renderer takes as long to read the uniforms for each pixel as to read a plane.
struct Point {
    @builtin(position) position: vec4<f32>,
#ifdef GENERAL
    @location(0) mapped: vec3<f32>,
    @location(4) uv: vec2<f32>,
    @location(5) @interpolate(flat) size_and_radius: vec3<f32>,
#else
    // In the first plane, and in that of the chroma.
    @location(0) uvs: vec4<f32>,
#endif
    @location(1) @interpolate(flat) red: vec4<f32>,
    @location(2) @interpolate(flat) green: vec4<f32>,
    @location(3) @interpolate(flat) blue: vec4<f32>,
}

// The first field of Bevy's `View`.
@group(0) @binding(0) var<uniform> clip_from_world: mat4x4<f32>;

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
// The polynomial is cheaper than the power, and comes back within 0.06 of 255.
fn decode_srgb(c: vec3<f32>) -> vec3<f32> {
    let curve = 0.00104607 + c * (0.02840841 + c * (0.5603475 + c * (0.5265595 - c * 0.11682046)));
    return select(curve, c / 12.92, c <= vec3(0.04045));
}

// How much of the pixel lies within the node's rounded corners.
fn within_corners(uv: vec2<f32>, size: vec2<f32>, radius: f32) -> f32 {
    let beyond = abs(uv - 0.5) * size - (size * 0.5 - radius);
    return select(1.0, saturate(radius + 0.5 - length(beyond)), all(beyond > vec2(0.0)));
}

fn in_chroma(uv: vec2<f32>) -> vec2<f32> {
    return uv * picture.chroma.xy + picture.chroma.zw;
}

fn to_rgb(in: Point, texel: vec3<f32>) -> vec3<f32> {
    let samples = vec4(texel, 1.0);
    return saturate(vec3(dot(in.red, samples), dot(in.green, samples), dot(in.blue, samples)));
}

@vertex
fn vertex(
    @location(0) position: vec3<f32>,
    @location(1) uv: vec2<f32>,
    @location(2) size: vec2<f32>,
    @location(4) radii: vec4<f32>,
) -> Point {
    var out: Point;
    out.position = clip_from_world * vec4(position, 1.0);
    let mapped = picture.mapping * vec3(uv, 1.0);
#ifdef GENERAL
    out.mapped = mapped;
    out.uv = uv;
    out.size_and_radius = vec3(size, radii.x);
#else
    out.uvs = vec4(mapped.xy, in_chroma(mapped.xy));
#endif
    out.red = picture.red;
    out.green = picture.green;
    out.blue = picture.blue;
    return out;
}

@fragment
fn fragment(in: Point) -> @location(0) vec4<f32> {
#ifdef LAYER
    return read(plane_0, in.uvs.xy);
#else ifdef BLACK
    return vec4(0.0, 0.0, 0.0, 1.0);
#else ifdef GENERAL
    hidden_zero = u32(in.size_and_radius.x < 0.0);
    let uv = in.mapped.xy / in.mapped.z;
    let chroma_uv = in_chroma(uv);
    var alpha = picture.opacity;
    var texel = read(plane_0, uv);

    let from_edge = min(uv, 1.0 - uv) / max(fwidth(uv), vec2(1e-9));
    if choice(picture.is_warped) != 0u {
        let is_inside = all(picture.edges * vec3(in.uv, 1.0) >= vec3(-1e-4));
        alpha *= select(0.0, saturate(min(from_edge.x, from_edge.y) + 0.5), is_inside);
    }
    alpha *= within_corners(in.uv, in.size_and_radius.xy, in.size_and_radius.z);
    if choice(picture.arrangement) == PLANAR {
        texel = vec4(texel.r, read(plane_1, chroma_uv).r, read(plane_2, chroma_uv).r, read(plane_3, uv).r);
    } else if choice(picture.arrangement) == SEMI_PLANAR {
        texel = vec4(texel.r, read(plane_1, chroma_uv).rg, read(plane_2, uv).r);
    }
    if choice(u32(picture.alpha_scale > 0.0)) != 0u {
        alpha *= saturate(texel.a * picture.alpha_scale);
    }

    var color = to_rgb(in, texel.rgb);
    if choice(picture.transfer) != 0u || choice(picture.has_gamut) != 0u {
        color = to_display(color);
    }
    return vec4(decode_srgb(color), alpha);
#else
    let texel = vec3(read(plane_0, in.uvs.xy).r, read(plane_1, in.uvs.zw).rg);
    return vec4(decode_srgb(to_rgb(in, texel)), 1.0);
#endif
}

# Every target but `bench` uses the dev profile, so that they share one build. Its dependencies are optimised.

KINOMAT := cargo run --locked --quiet --
DEMO_OUT := target/demo
FFMPEG_VERSIONS := 6.1 7.1 8 9
# The browser's tests compare it with this command, which `cargo test` and `cargo build` write.
WITH_COMMAND := KINOMAT="$(abspath $(or $(CARGO_TARGET_DIR),target))/debug/kinomat"

.PHONY: demo web web-demo test test-engine test-web test-ffmpeg lint lint-web lint-minimal bench bench-web

demo:
	@scripts/install-packages build
	cargo build --locked
	@if [ -n "$$DISPLAY$$WAYLAND_DISPLAY" ] || [ "$$(uname)" != Linux ]; then \
		$(KINOMAT) demo; \
	else \
		echo "There is no display, so the demo is rendered to files instead."; \
		$(KINOMAT) render assets/demo/demo.ron -o $(DEMO_OUT)/market.png --at 7.5 && \
		$(KINOMAT) render assets/demo/demo.ron -o $(DEMO_OUT)/demo.mp4 --input assets/demo/demo.steps.ron && \
		echo "They are $(abspath $(DEMO_OUT))/demo.mp4 and $(abspath $(DEMO_OUT))/market.png"; \
	fi

# Writes the browser player to web/dist.
web: web/node_modules/.package-lock.json
	scripts/with-wasm-toolchain scripts/build-wasm
	cd web && npm run --silent build

# Publishes the demo, and serves it to this machine.
web-demo: web
	@scripts/install-packages build
	$(KINOMAT) publish assets/demo/demo.ron -o $(DEMO_OUT)/site --serve

web/node_modules/.package-lock.json: web/package-lock.json
	@command -v npm >/dev/null || { echo "The browser player needs Node.js 20.19 or later, with npm." >&2; exit 1; }
	cd web && npm ci --no-audit --no-fund

# Tests that need a display or a sound card start their own Xvfb and PulseAudio null sink.
test:
	@scripts/install-packages test
	cargo test --locked --features models
	$(MAKE) web
	scripts/ralph -m ralph --version
	cd web && $(WITH_COMMAND) npm test

# Only the browser player, in Chromium.
test-web: web
	@scripts/install-packages test
	cargo build --locked
	scripts/ralph -m ralph --version
	cd web && $(WITH_COMMAND) npm test

# Only the engine, on its fake backend.
test-engine:
	cargo test --locked --test engine

# The native crate on other versions of FFmpeg, without Bevy's renderer. It needs micromamba.
test-ffmpeg:
	@scripts/install-packages test
	scripts/test-ffmpeg $(FFMPEG_VERSIONS)

lint:
	@scripts/install-packages lint
	cargo fmt --all --check
	cargo clippy --locked --all-targets --features models -- --deny warnings
	cargo clippy --locked -- --deny warnings
	@# Rustdoc leaves the pages of items that are gone.
	rm -rf "$${CARGO_TARGET_DIR:-target}/doc/kinomat"
	RUSTDOCFLAGS="--deny warnings" cargo doc --locked --no-deps
	scripts/check-public-api
	$(MAKE) lint-web
	shellcheck .ci/run scripts/*
	scripts/python -m ruff format --check --no-cache --line-length 100 benches
	scripts/python -m ruff check --no-cache --line-length 100 --extend-select ANN,B,E,I,UP benches
	scripts/python -m mypy --strict --cache-dir target/mypy benches

# The type checker needs the engine's bindings, so the player is built first.
lint-web: web
	scripts/check-wasm
	cd web && npm run --silent lint

# Apart from `lint`, since it checks Bevy a second time with other features.
lint-minimal:
	@scripts/install-packages build
	cargo clippy --locked --package kinomat --no-default-features -- --deny warnings

bench:
	@scripts/install-packages bench
	FOOTAGE="$(FOOTAGE)" cargo bench --locked --bench '*'
	scripts/bench-tracker $(FOOTAGE)

bench-web: web
	@scripts/install-packages test
	cargo build --locked
	cd web && $(WITH_COMMAND) npm run --silent bench

# Set-up shared by the scripts. Each need_* function returns at once when it has nothing to do, says
# what it installs before it does, and removes nothing.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

cache=${MELON_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/melon}
tools=$cache/tools
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$cache/native}
export PATH=$tools/bin:$tools/node/bin:${CARGO_HOME:-$HOME/.cargo}/bin:$PATH

rust_version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
bindgen_version=$(sed -n 's/^wasm-bindgen = "=\(.*\)"/\1/p' web/Cargo.toml)
trunk_version=0.21.14
maturin_version=1.16.0
node_version=20

say() { printf '==> %s\n' "$*" >&2; }
fail() { printf 'error: %s\n' "$*" >&2; exit 1; }
have() { command -v "$1" >/dev/null; }
installed() { [[ $(dpkg-query -W -f '${Status}' "$1" 2>/dev/null) == *'ok installed' ]]; }

# Whether `$1 --version` names version $2 or later.
at_least() {
    local found
    found=$("$1" --version 2>/dev/null | grep -Eo '[0-9]+(\.[0-9]+)+' | head -n 1) || return 1
    [[ $(printf '%s\n' "$2" "$found" | sort -V | head -n 1) == "$2" ]]
}

# Only dpkg can say whether a package is there. Elsewhere this always fails with its advice, so call
# it only after looking for the file or command that is needed.
need_packages() {
    local missing=() sudo=() package
    for package; do installed "$package" || missing+=("$package"); done
    ((${#missing[@]})) || return 0
    have apt-get || fail "install your system's equivalent of these Debian packages: ${missing[*]}"
    ((EUID == 0)) || sudo=(sudo)
    say "Installing Debian packages${sudo:+ with sudo}: ${missing[*]}"
    "${sudo[@]}" apt-get update -qq || say "Could not update every package list; going on"
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-remove --no-install-recommends "${missing[@]}" ||
        fail "could not install ${missing[*]}. If they conflict with your packages (rustc-web does" \
            "with rustc and rustup), none was removed: install Rust from https://rustup.rs instead."
}

# Installs the Debian packages after $1 unless the command $1 exists.
need_command() { have "$1" || need_packages "${@:2}"; }

rustup_add() {
    have rustup || return 1
    say "Adding rustup's $1 component"
    rustup component add "$1" 2>/dev/null || { say "rustup cannot fetch $1"; return 1; }
}

use_debian_rust() {
    have apt-get || fail "Rust $rust_version or later is needed, with rustfmt and clippy: see https://rustup.rs"
    need_packages rustc-web cargo-web "$@"
    export PATH=$tools/bin:$tools/node/bin:/usr/bin:$PATH
    at_least rustc "$rust_version" || fail "Rust $rust_version or later is needed: see https://rustup.rs"
}

need_rust() {
    need_command cc gcc libc6-dev
    { at_least rustc "$rust_version" && have cargo; } || use_debian_rust ca-certificates
}

need_linters() {
    cargo fmt --version &>/dev/null || rustup_add rustfmt || use_debian_rust rustfmt-web rust-web-clippy
    cargo clippy --version &>/dev/null || rustup_add clippy || use_debian_rust rust-web-clippy
}

need_highs() {
    need_command cmake cmake
    need_command make make
    need_command c++ g++
    [[ -n ${LIBCLANG_PATH:-} ]] || ! have dpkg-query || need_packages libclang-dev
}

need_node() {
    need_command npm nodejs npm
    if ! at_least node "$node_version"; then
        local package
        package=node-$(node -p 'process.platform + "-" + process.arch')
        say "Installing Node.js $node_version from npm into $tools"
        npm install --prefix "$tools" --no-audit --no-fund "$package@$node_version"
        ln -sfn "node_modules/$package" "$tools/node"
        hash -r
    fi
    if ! cmp -s package-lock.json node_modules/.installed; then
        say "Installing the npm packages of package-lock.json into node_modules"
        npm ci --include=dev --ignore-scripts --no-audit --no-fund
        cp package-lock.json node_modules/.installed
    fi
}

# Installs PyPI packages into an environment of its own. Sets `python`, its interpreter.
need_python() {
    local package
    python=$tools/python/bin/python
    if ! "$python" -m pip --version &>/dev/null; then
        python3 -c 'import ensurepip' 2>/dev/null || need_packages python3 python3-venv
        say "Making a Python environment in $tools/python"
        python3 -m venv "$tools/python"
    fi
    for package; do
        grep -qxFs "$package" "$tools/python/installed" && continue
        say "Installing $package from PyPI into $tools/python"
        "$python" -m pip install --quiet --disable-pip-version-check "$package"
        echo "$package" >>"$tools/python/installed"
    done
}

# Builds version $2 of the command $1 from the crate $3, unless that version is on the PATH.
need_tool() {
    [[ $("$1" --version 2>/dev/null) == "$1 $2"* ]] && return
    say "Building $1 $2 into $tools (some minutes, once)"
    CARGO_PROFILE_DEV_DEBUG=false cargo install --debug --force --root "$tools" \
        --target-dir "$cache/tool-build" --version "$2" --bin "$1" "${@:3}"
    hash -r
}

need_bundlers() {
    # Their default features are for downloads, which nothing here makes.
    need_tool wasm-bindgen "$bindgen_version" wasm-bindgen-cli --no-default-features
    need_tool trunk "$trunk_version" trunk --locked --no-default-features
}

# Threads need a standard library rebuilt with atomics, and so its source. Sets `wasm`, the
# words to put before a cargo or trunk command.
need_wasm() {
    local sysroot wasm_linker wasm_path wasm_target
    sysroot=$(rustc --print sysroot)
    wasm_linker=$sysroot/lib/rustlib/$(rustc --print host-tuple)/bin/rust-lld
    if [[ -d $sysroot/lib/rustlib/src/rust/library ]] && { [[ $sysroot != /usr ]] || ! installed rustc-web; } ||
        { [[ $sysroot != /usr ]] && ! installed rust-web-src && rustup_add rust-src; }; then
        # Two compilers must not share a target directory.
        wasm_path=$PATH wasm_target=$cache/wasm-rustup
    else
        have apt-get || fail "install Rust's source: rustup component add rust-src, or your system's rust-src package"
        need_packages rustc-web cargo-web rust-web-src rust-web-clippy
        wasm_path=$tools/bin:$tools/node/bin:/usr/bin:$PATH wasm_target=$cache/wasm
    fi
    if [[ ! -x $wasm_linker ]]; then
        local llvm
        llvm=$(PATH=$wasm_path rustc -vV | sed -n 's/^LLVM version: \([0-9]*\).*/\1/p')
        wasm_linker=wasm-ld-$llvm
        if have dpkg-query; then need_packages "lld-$llvm"; else
            have "$wasm_linker" || wasm_linker=wasm-ld
            need_command "$wasm_linker" lld
        fi
    fi
    # RUSTFLAGS would replace the flags in .cargo/config.toml, and trunk rejects NO_COLOR=1.
    wasm=(env -u RUSTFLAGS -u CARGO_ENCODED_RUSTFLAGS -u NO_COLOR PATH="$wasm_path"
        CARGO_TARGET_DIR="$wasm_target" RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort
        CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER="$wasm_linker" TRUNK_SKIP_VERSION_CHECK=true)
}

need_browser() {
    [[ -n ${CHROMIUM:-} ]] || have chromium || have apt-get || fail "set CHROMIUM to the path of Chromium or Chrome"
    [[ -n ${FIREFOX:-} ]] || have firefox-esr || have apt-get || fail "set FIREFOX to the path of Firefox"
    [[ -n ${CHROMIUM:-} ]] || need_command chromium chromium
    [[ -n ${FIREFOX:-} ]] || need_command firefox-esr firefox-esr
}

# Sets OLD_FIREFOX to the oldest Firefox that is supported, if micromamba is there to install it.
need_old_firefox() {
    local home=$tools/firefox-140
    [[ -z ${OLD_FIREFOX:-} ]] || return 0
    if [[ ! -x $home/bin/firefox ]] && have micromamba; then
        say "Installing Firefox 140 from conda-forge into $home"
        micromamba create --yes --quiet --prefix "$home" --channel conda-forge firefox=140 || true
    fi
    if [[ -x $home/bin/firefox ]]; then export OLD_FIREFOX=$home/bin/firefox; else
        say "Firefox 140 will not be tested: install micromamba, or set OLD_FIREFOX"
    fi
}

#!/usr/bin/env bash
# Builds build-arm64/shrew on Debian for another architecture, against arm64 libraries that it unpacks there.
set -euo pipefail
cd "$(dirname "$0")/.."
tools/install-packages.sh build cross

sysroot=$PWD/build-arm64/sysroot
if [ ! -d "$sysroot" ]; then
  # shellcheck source=/dev/null
  release=$(source /etc/os-release && echo "$VERSION_CODENAME")
  # shellcheck disable=SC2016
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' "Codename: $release" | sed -n 1p)
  libraries=$(tools/install-packages.sh --list build | grep -- '-dev$' | paste -sd ,)
  rm -rf "$sysroot.partial"
  mkdir -p build-arm64
  mmdebstrap --variant=extract --architectures=arm64 --include="libc6-dev,libstdc++6,$libraries" "$release" \
    "$sysroot.partial" "$mirror"
  # Absolute links would lead out of the tree.
  find "$sysroot.partial" -type l -lname '/*' | while read -r link; do
    ln -sfn "$sysroot$(readlink "$link")" "$link"
  done
  mv "$sysroot.partial" "$sysroot"
fi

export PKG_CONFIG_SYSROOT_DIR=$sysroot
export PKG_CONFIG_LIBDIR=$sysroot/usr/lib/aarch64-linux-gnu/pkgconfig:$sysroot/usr/share/pkgconfig
cmake -B build-arm64 -DBUILD_TESTING=OFF -DSHREW_WERROR=ON -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
  -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ "-DCMAKE_SYSROOT=$sysroot" \
  "-DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64;-L;$sysroot"
cmake --build build-arm64 --parallel "$(nproc)"

#!/usr/bin/env bash
# Makes DIR/shrew-VERSION-ARCH.tar.gz for x86_64 and aarch64 Linux, with a static binary and the licences of all
# that it holds. It runs on Debian on x86-64, and keeps its work in build-release.
#   tools/release.sh DIR [ARCH...]
set -euo pipefail
[ $# -ge 1 ] || { echo "usage: release.sh DIR [x86_64|aarch64]..." >&2; exit 2; }
mkdir -p "$1"
out=$(realpath "$1")
shift
[ $# -gt 0 ] || set -- x86_64 aarch64
cd "$(dirname "$0")/.."
tools/install-packages.sh build release
source_dir=$PWD
work=$PWD/build-release
version=$(sed -n 's/^project(shrew VERSION \([0-9.]*\).*/\1/p' CMakeLists.txt)

# Debian has static archives of the first, and the second have to be built. Its libhts.a needs libcurl.
archives=(zlib1g-dev libbz2-dev liblzma-dev libdeflate-dev libxxhash-dev libaio-dev libhtscodecs-dev)
sources=(onetbb highway fmtlib libdivsufsort libisal htslib)
from_this_system=(libc6 "gcc-$(g++ -dumpversion)-base" libcli11-dev nlohmann-json3-dev)

# An apt of our own, so that the system's needs neither sources nor another architecture.
own_apt() {
  apt-get -qq -o "Dir::State=$work/apt" -o "Dir::Cache=$work/apt" -o "Dir::Etc::SourceList=$work/apt/sources.list" \
    -o Dir::Etc::SourceParts=- -o APT::Architectures=amd64,arm64 -o "APT::Sandbox::User=$(id -un)" "$@"
}

fetch_sources() {
  mkdir -p "$work/apt/lists/partial" "$work/sources"
  # shellcheck disable=SC2016
  apt-get indextargets --format '$(REPO_URI) $(RELEASE) main' 'Origin: Debian' | sort -u |
    sed 's/.*/deb &\ndeb-src &/' > "$work/apt/sources.list"
  [ -s "$work/apt/sources.list" ] || { echo "apt knows no Debian archive; run apt-get update" >&2; exit 1; }
  own_apt update
  for name in "${sources[@]}"; do
    [ ! -d "$work/sources/$name" ] || continue
    rm -rf "$work/download" && mkdir "$work/download"
    (cd "$work/download" && own_apt source --only-source "$name" && mv ./*/ "$work/sources/$name")
  done
}

with_cmake() {
  cmake -S "$1" -B "$2" -DCMAKE_BUILD_TYPE=Release -DBUILD_SHARED_LIBS=OFF -DBUILD_TESTING=OFF "${cross[@]}" \
    "-DCMAKE_INSTALL_PREFIX=$prefix" "-DCMAKE_PREFIX_PATH=$prefix" -DCMAKE_INSTALL_LIBDIR=lib "${@:3}"
  cmake --build "$2" --parallel "$(nproc)"
}

with_autotools() {
  autoreconf --install --force
  ./configure "--host=$host" "--prefix=$prefix" "CPPFLAGS=-I$prefix/include" "LDFLAGS=-L$prefix/lib" CFLAGS=-O2 "$@"
}

build_library() {
  case $1 in
    onetbb) with_cmake . objects -DTBB_TEST=OFF -DTBB_STRICT=OFF -DTBBMALLOC_BUILD=OFF -DTBB_ENABLE_IPO=OFF \
      -DTBB_DISABLE_HWLOC_AUTOMATIC_SEARCH=ON -DCMAKE_CXX_FLAGS=-D__TBB_DYNAMIC_LOAD_ENABLED=0 ;;&
    highway) with_cmake . objects -DHWY_ENABLE_TESTS=OFF -DHWY_ENABLE_EXAMPLES=OFF ;;&
    fmtlib) with_cmake . objects -DFMT_TEST=OFF -DFMT_DOC=OFF ;;&
    libdivsufsort) with_cmake . objects -DBUILD_EXAMPLES=OFF ;;&
    onetbb | highway | fmtlib | libdivsufsort) cmake --install objects ;;
    libisal)
      with_autotools --disable-shared
      make -j "$(nproc)" install
      ;;
    htslib)
      with_autotools --disable-libcurl --disable-plugins --with-libdeflate --with-external-htscodecs \
        "LIBS=-lbz2 -lm -lpthread"
      make -j "$(nproc)" lib-static install-pkgconfig
      cp libhts.a "$prefix/lib" && cp -r htslib "$prefix/include"
      ;;
  esac
}

# Unpacks a binary package in download, and notes its version and its licence.
unpack() {
  rm -rf "$work/download" && mkdir "$work/download"
  (cd "$work/download" && own_apt download "$1" && dpkg-deb --extract ./*.deb .)
  local name=${1%:*}
  # Some packages leave their copyright file to one that they depend on.
  if [ -L "$work/download/usr/share/doc/$name" ]; then
    (cd "$work/download" && mkdir other && cd other && own_apt download "$(readlink "../usr/share/doc/$name")" &&
      dpkg-deb --extract ./*.deb ..)
  fi
  cp "$work/download/usr/share/doc/$name/copyright" "$prefix/licences/$name"
  echo "$name $(dpkg-deb --field "$work"/download/*.deb Version)" > "$prefix/versions/$name"
}

fill_prefix() {
  mkdir -p "$prefix"/{lib/pkgconfig,include,licences,versions}
  for name in "${from_this_system[@]}"; do unpack "$name"; done
  for name in "${archives[@]}"; do
    unpack "$name:$debian_arch"
    cp -r "$work/download/usr/include" "$prefix"
    cp "$work"/download/usr/lib/*/*.a "$prefix/lib"
    for file in "$work"/download/usr/lib/*/pkgconfig/*.pc; do
      [ ! -e "$file" ] || sed "s|^prefix=.*|prefix=$prefix|; s|^libdir=.*|libdir=$prefix/lib|" "$file" \
        > "$prefix/lib/pkgconfig/${file##*/}"
    done
  done
  for name in "${sources[@]}"; do
    [ ! -e "$prefix/versions/$name" ] || continue
    rm -rf "$work/compile" && cp -a "$work/sources/$name" "$work/compile"
    cd "$work/compile"
    build_library "$name"
    cd "$work"
    cp compile/debian/copyright "$prefix/licences/$name"
    echo "$name $(dpkg-parsechangelog -l compile/debian/changelog -S Version)" > "$prefix/versions/$name"
  done
}

pack() {
  local name=shrew-$version-$arch
  local tree=$work/$name
  rm -rf "$tree"
  cmake --install "$work/$arch/shrew" --prefix "$tree" --strip
  local licences=$tree/share/doc/shrew/licences
  cp -r "$prefix/licences" "$licences"
  # Debian's copyright files refer to these for the full texts.
  grep -ho 'common-licenses/[A-Za-z0-9.-]*[A-Za-z0-9]' "$licences"/* | sort -u | while read -r text; do
    [ ! -e "/usr/share/$text" ] || install -D -m 644 "/usr/share/$text" "$licences/$text"
  done
  {
    echo "bin/shrew holds code from these packages of Debian, whose archive has their sources. To link it with"
    echo "another glibc or libaio, as the LGPL allows, run tools/release.sh in shrew's source."
    echo
    cat "$prefix"/versions/*
  } > "$licences/README"
  tar --create --gzip --owner=0 --group=0 --sort=name --directory "$work" --file "$out/$name.tar.gz.partial" "$name"
  mv "$out/$name.tar.gz"{.partial,}
}

fetch_sources
for arch in "$@"; do
  host=$arch-linux-gnu prefix=$work/$arch/prefix
  case $arch in
    x86_64) debian_arch=amd64 cross=() ;;
    aarch64)
      debian_arch=arm64
      cross=(-DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 "-DCMAKE_C_COMPILER=$host-gcc"
             "-DCMAKE_CXX_COMPILER=$host-g++" -DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64)
      ;;
    *) echo "there is no release for $arch, only for x86_64 and aarch64" >&2; exit 2 ;;
  esac
  export PKG_CONFIG_LIBDIR=$prefix/lib/pkgconfig
  fill_prefix
  with_cmake "$source_dir" "$work/$arch/shrew" -DSHREW_STATIC=ON
  pack
done
ls "$out"/shrew-"$version"-*.tar.gz

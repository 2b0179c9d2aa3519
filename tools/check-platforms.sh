#!/usr/bin/env bash
# Runs the tests on platforms that CI does not. Needs root on x86-64 Debian.
#
#   tools/check-platforms.sh [all|newest|armhf] [FILTER] [CACHE]
#
# newest  Debian unstable's R, compiler and packages, in a chroot.
# armhf   This Debian release's R for 32-bit ARM, under qemu-user. As on Apple
#         silicon, a long double has 8 bytes there.
#
# FILTER is a regular expression for the names of test files. Without one,
# armhf runs those that depend most on arithmetic. Each platform is unpacked once, into
# CACHE (else $FLUXPOP_PLATFORMS, else a temporary folder): delete it to update.
set -euo pipefail
cd "$(dirname "$0")/.."
platforms=${1:-all}
filter=${2:-}
cache=$(realpath -m "${3:-${FLUXPOP_PLATFORMS:-${TMPDIR:-/tmp}/fluxpop-platforms}}")
export LANG=C.UTF-8 MAKEFLAGS=${MAKEFLAGS:--j2}
unset R_LIBS R_LIBS_USER R_LIBS_SITE R_HOME

r_packages=(r-base-core r-cran-{callr,cli,ggplot2,matrix,readxl,rlang,testthat,withr})
# Under emulation the whole suite would take over an hour.
arithmetic=(^ask-{growth,r0,structure,equilibrium}$ ^{formula-compile,table-numbers,samplers,write-matrices}$)

# A field of the machine's own apt source for Debian's main archive.
apt_source() {
  apt-get indextargets --format "\$($1)" 'Label: Debian' 'Identifier: Packages' |
    awk 'NR == 1'
}

# unpack PLATFORM SUITE ARCHITECTURE PACKAGE...
# Fills $cache/PLATFORM/root. apt has a state of its own, so the machine's is
# untouched, and no package's scripts are run.
unpack() {
  local state=$cache/$1/apt root=$cache/$1/root archive deb link
  [[ $(cat "$cache/$1/unpacked" 2>/dev/null) != "$*" ]] || return 0
  [[ -n $(apt_source REPO_URI) ]] || apt-get update -qq
  archive=$(apt_source REPO_URI)
  mkdir -p "$state"/{lists,archives}/partial "$state/parts" "$root"/usr/{bin,sbin,lib,lib64}
  for link in bin sbin lib lib64; do ln -sfn "usr/$link" "$root/$link"; done
  touch "$state/status"
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $archive $2 main" \
    >"$state/sources.list"
  local apt=(apt-get -qq -o "Dir::State=$state" -o "Dir::State::status=$state/status"
    -o "Dir::Cache=$state" -o "Dir::Etc::sourcelist=$state/sources.list"
    -o "Dir::Etc::sourceparts=$state/parts" -o "APT::Architecture=$3"
    -o "APT::Architectures=$3")
  "${apt[@]}" update
  "${apt[@]}" autoclean
  "${apt[@]}" install --download-only --no-install-recommends "${@:4}"
  for deb in "$state"/archives/*.deb; do
    dpkg-deb --fsys-tarfile "$deb" |
      tar -x --keep-directory-symlink --exclude=./usr/share/{doc,man} -C "$root"
  done
  cp "$root/usr/lib/R/etc/Renviron.ucf" "$root/etc/R/Renviron"
  echo "$*" >"$cache/$1/unpacked"
}

copy_sources() {
  rm -rf "$1" && mkdir -p "$1"
  tar -c --exclude='*.o' --exclude='*.so' DESCRIPTION NAMESPACE R inst man src tests tools |
    tar -x -C "$1"
}

check_newest() {
  local root=$cache/newest/root
  unpack newest unstable amd64 "${r_packages[@]}" \
    r-cran-{desolve,dplyr,future.apply,knitr,openxlsx,xml2} \
    base-files bash coreutils dash debianutils diffutils findutils grep gzip libc-bin sed tar \
    gcc gfortran make libc6-dev libblas-dev liblapack-dev fonts-dejavu-core
  # What the packages' own scripts would have set up.
  ln -sf which.debianutils "$root/usr/bin/which"
  (cd "$root/usr/lib/x86_64-linux-gnu" && ln -sf blas/libblas.so* lapack/liblapack.so* .)
  mkdir -p "$root"/{dev,proc,tmp,usr/local/lib/R/site-library}
  copy_sources "$root/fluxpop"
  # The mounts end with their namespace, so the cache is always safe to delete.
  unshare --mount bash -ec '
    mount --rbind /dev "$0/dev"
    mount -t proc proc "$0/proc"
    exec chroot "$0" env -i PATH=/usr/bin HOME=/tmp TZ=UTC LANG="$LANG" MAKEFLAGS="$MAKEFLAGS" \
      sh -c "R --version | head -n 1; Rscript /fluxpop/tools/test.R \"\$@\"" sh "$@"' \
    "$root" ${filter:+"$filter"}
}

check_armhf() {
  local root=$cache/armhf/root work=$cache/armhf/fluxpop link
  local home=$root/usr/lib/R libraries=$root/usr/lib/arm-linux-gnueabihf
  local tools=(qemu-user gcc-arm-linux-gnueabihf libc6-dev-armhf-cross)
  if ! dpkg -s "${tools[@]}" >/dev/null 2>&1; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
      "${tools[@]}" >/dev/null
  fi
  unpack armhf "$(. /etc/os-release && echo "$VERSION_CODENAME")" armhf "${r_packages[@]}"
  # R's shell scripts run natively, so they and the links must point into the root.
  find "$root" -type l -lname '/*' ! -lname "$root/*" | while read -r link; do
    ln -sfn "$root$(readlink "$link")" "$link"
  done
  sed -i -E "s#^(R_(HOME|SHARE|INCLUDE|DOC)_DIR=)/usr/#\1$root/usr/#" "$home/bin/R"
  (cd "$libraries" && ln -sf blas/libblas.so* lapack/liblapack.so* .)
  if [[ $(head -c 2 "$home/bin/exec/R") != '#!' ]]; then mv "$home/bin/exec/R" "$home/bin/R.arm"; fi
  cat >"$home/bin/exec/R" <<WRAPPER
#!/bin/sh
exec qemu-arm -L "$root" -E "LD_LIBRARY_PATH=$home/lib:$libraries" "$home/bin/R.arm" "\$@"
WRAPPER
  chmod +x "$home/bin/exec/R"

  copy_sources "$work"
  mkdir "$work/library"
  cat >"$work/Makevars" <<FLAGS
CC = arm-linux-gnueabihf-gcc
LAPACK_LIBS = $libraries/liblapack.so.3
BLAS_LIBS = $libraries/libblas.so.3
FLIBS =
LIBR = -L$home/lib -lR
FLAGS
  cd "$work"
  export R_ENVIRON=/dev/null R_LIBS_SITE=$home/site-library R_LIBS_USER=$work/library \
    R_MAKEVARS_USER=$work/Makevars R_ENABLE_JIT=0 TZ=UTC
  "$home/bin/R" --no-echo -e 'cat(R.version.string, R.version$arch,
    "long double:", .Machine$sizeof.longdouble, "\n")'
  "$home/bin/R" --no-echo --file=tools/test.R --args "${filter:-${arithmetic[@]}}"
}

case $platforms in
all)
  status=0
  for platform in newest armhf; do
    bash tools/check-platforms.sh "$platform" "$filter" "$cache" || status=1
  done
  exit "$status"
  ;;
newest | armhf)
  echo "== $platforms"
  "check_$platforms"
  ;;
*)
  echo "Usage: tools/check-platforms.sh [all|newest|armhf] [FILTER] [CACHE]" >&2
  exit 2
  ;;
esac

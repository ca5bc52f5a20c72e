# `npm run package` stages the app and then runs electron-builder on this file.
appId: dev.weft.profiler
productName: Weft
artifactName: weft-${version}-${os}-${arch}.${ext}
icon: main/desktop/icon.png
directories:
  app: .cache/desktop-app
  output: release
publish: null
npmRebuild: false
electronLanguages: [en-US, en]

# Everything is bundled.
files:
  - '**'
  - '!node_modules'

# Recorded programs load the agents and samples, and they cannot read an archive.
asarUnpack:
  - dist/**
  - samples/**
  - '!dist/desktop.cjs'

# The binary runs Weft and nothing else.
electronFuses:
  runAsNode: false
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  onlyLoadAppFromAsar: true
  resetAdHocDarwinSignature: true

fileAssociations:
  - ext: weft
    name: Weft trace
    description: Weft trace
    mimeType: application/x-weft
    role: Viewer

linux:
  target: AppImage
  # `weft` is the command line's name.
  executableName: weft-app
  category: Development
  synopsis: Timeline profiler for async and threaded programs
  maintainer: The Weft authors
  syncDesktopName: true

mac:
  target: dmg
  category: public.app-category.developer-tools

win:
  target: nsis

nsis:
  # File associations need an install for the whole machine.
  perMachine: true
  oneClick: false

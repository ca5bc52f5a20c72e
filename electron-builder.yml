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

linux:
  target: AppImage
  # `weft` is the command line's name.
  executableName: weft-app
  category: Development
  synopsis: Timeline profiler for async and threaded programs
  maintainer: The Weft authors
  syncDesktopName: true
  fileAssociations:
    - { ext: weft, mimeType: application/x-weft, description: Weft trace }

appImage:
  # The default would put --no-sandbox in the desktop entry.
  executableArgs: []

mac:
  target: dmg
  category: public.app-category.developer-tools
  fileAssociations:
    - { ext: weft, name: Weft trace, role: Viewer }

win:
  target: nsis
  fileAssociations:
    # Here the name is a ProgID, which may hold no space.
    - { ext: weft, name: Weft.Trace, description: Weft trace }

nsis:
  # File associations need an install for the whole machine.
  perMachine: true
  oneClick: false

// The book's design. The converted notebooks follow this text, and call its functions.

#let accent = rgb("#0b4f7c")
#let muted = luma(85)
#let text-width = 160mm // 88 columns of code fit, even inside a box
#let code-size = 8pt

// Page and type

#let page-of(target) = context str(locate(target).page())

// The chapter, and the exercise that the top of the page belongs to.
#let running-head = context {
  let current = here().page()
  let chapters = query(heading.where(level: 1)).filter(h => h.location().page() <= current)
  if chapters == () or chapters.last().location().page() == current { return }
  let chapter = chapters.last()
  let sections = query(heading.where(level: 2, outlined: true).after(chapter.location()))
  let begun = sections.filter(h => h.location().page() < current)
  let here = sections.filter(h => h.location().page() == current)
  let at-top = here != () and (begun == () or here.first().location().position().y < 36mm)
  let section = if at-top { here.first() } else { begun.at(-1, default: none) }
  set text(size: 8.5pt, fill: muted)
  block(width: 100%, stroke: (bottom: 0.4pt + luma(160)), inset: (bottom: 4pt), {
    emph(chapter.body)
    h(1fr)
    if section != none { section.body }
  })
}

#set page(
  paper: "a4",
  margin: (x: (210mm - text-width) / 2, top: 27mm, bottom: 25mm),
  numbering: "1",
  header: running-head,
  footer: context if here().page() > 1 { align(center, text(9.5pt, str(here().page()))) },
)
#set text(font: "New Computer Modern", size: 10.5pt, lang: "en", region: "gb")
#set par(justify: true, leading: 0.62em, spacing: 1.05em)
#set list(indent: 0.6em)
#set enum(indent: 0.6em)
#show link: set text(fill: accent)
#show raw: set text(font: ("DejaVu Sans Mono", "New Computer Modern Math"))
#show raw.where(block: false): set text(size: 1.04em)

// A formula wider than the line is made to fit.
#show math.equation.where(block: true): formula => layout(room => {
  let width = measure(formula).width
  if width <= room.width { return align(center, formula) }
  scale(room.width / width * 100%, reflow: true, box(width: width, formula))
})

#let big(delimiter, percent) = math.lr(delimiter, size: percent * 0.01em)

#let smaller = text.with(size: 9.8pt)
#let together = block.with(width: 100%, breakable: false)
#let lead-in(body) = block(sticky: true, width: 100%, body)

// A short block is never split, and a long one may be, so as to leave no large gap.
#let kept(body, most: 45mm, ..style) = context {
  let height = measure(block(width: text-width, ..style, body)).height
  block(width: 100%, breakable: height > most, ..style, body)
}

#let ending = kept.with(most: 130mm)

// Headings

#show heading: set text(fill: accent, hyphenate: false)
#show heading: set par(justify: false)
#show heading.where(level: 1): it => {
  let parts = it.body.text.split(": ")
  pagebreak(weak: true)
  block(below: 9mm, inset: (top: 6mm), {
    if parts.len() > 1 {
      block(below: 5mm, text(13pt, weight: "regular", fill: muted, parts.remove(0)))
    }
    text(23pt, parts.join(": "))
  })
}
#show heading.where(level: 2): set text(size: 13pt)
#show heading.where(level: 2): set block(above: 2.1em, below: 0.85em)
#show heading.where(level: 3): set text(size: 11pt)
#show heading.where(level: 3): set block(above: 1.6em, below: 0.8em)

#let chapter(title, name) = [#heading(level: 1, title)#label(name)]
#let section(title, name) = [#heading(level: 2, title)#label(name)]
#let exercise(number, title, name) = section("Exercise " + number + ": " + title, name)
#let further() = heading(level: 3, outlined: false)[Going further]

// Title page and contents

#let book-title(title) = {
  set document(title: title)
  v(48mm)
  text(34pt, weight: "bold", fill: accent, title)
  block(above: 7mm, below: 7mm, line(length: 100%, stroke: 1pt + accent))
}
#let subtitle(body) = {
  set par(justify: false)
  text(15pt, body)
}
#let edition(kind) = block(above: 12mm, text(fill: muted, if kind == "full" [
  Full edition: each solution is followed by _Going further_.
] else [
  Short edition. _Going further_, with the checks and our extra parts, is in the full
  edition and in the notebooks.
]))
#let credit(body) = {
  v(1fr)
  text(9.5pt, body)
}

#let leader = box(width: 1fr, inset: (x: 3pt), repeat(gap: 3pt, text(fill: luma(130))[.]))
#let entry(number, title, target, indent: 2.6em) = link(target, {
  set text(fill: black)
  set par(justify: false)
  grid(
    columns: (indent, 1fr, 1.8em),
    align: (left, left, right + bottom),
    number, [#title#leader], page-of(target),
  )
})

#show outline.entry: it => {
  let (title, target) = (it.element.body.text, it.element.location())
  if it.level == 1 {
    let line = text(fill: accent, strong[#title#h(1fr)#page-of(target)])
    block(above: 1.3em, below: 0.75em, sticky: true, link(target, line))
  } else {
    let parts = title.match(regex("^Exercise (\S+): (.+)"))
    let (number, title) = if parts == none { ("", title) } else { parts.captures }
    block(spacing: 0.62em, entry(number, title, target))
  }
}
#let contents() = {
  heading(outlined: false, bookmarked: true, "Contents")
  smaller(outline(title: none, depth: 2))
}
#let chapter-contents() = context {
  let next = query(heading.where(level: 1).after(here())).first().location()
  let sections = heading.where(level: 2).after(here()).before(next)
  block(below: 1.3em, outline(title: none, target: sections))
}

// The parts of an exercise

#let problem = kept.with(most: 75mm, fill: rgb("#eaf1f7"), inset: 8pt, radius: 2pt)
#let answer = kept.with(stroke: 0.6pt + accent, inset: 8pt, radius: 2pt)
#let ruled(colour, body) = kept(
  stroke: (left: 2pt + colour),
  inset: (left: 8pt, y: 3pt),
  outset: (left: -1pt),
  body,
)
#let hint = ruled.with(luma(190))
#let misprint = ruled.with(rgb("#d55e00"))
#let takeaway = ruled.with(accent)
#let try = ruled.with(rgb("#cc79a7"))

#let note(body) = text(9pt, fill: muted, style: "italic", body)
#let erratum-note(number) = {
  let target = label("erratum-" + number)
  block(note[We differ from the 2010 manual here: see the
    #link(target)[errata, page #page-of(target)].])
}

// Code, what it prints, and what it draws

// A table shrinks to fit, since wrapping would spoil it. A check's line is wrapped.
#let printout(printed) = layout(room => {
  let lines = printed.split("\n")
  let rigid = lines.filter(line => not line.starts-with("✓"))
  let widest = calc.max(1pt, ..rigid.map(line => measure(raw(line)).width))
  set text(size: 1em * calc.max(0.75, calc.min(1, 0.999 * room.width / widest)))
  set par(hanging-indent: 1.2em, spacing: 0.55em)
  for line in lines { par(raw(if line == "" { " " } else { line })) }
})

#let code(source, printed) = {
  set par(justify: false, leading: 0.55em)
  set text(size: code-size / 0.8) // Typst sets code at 0.8 of the size around it
  show raw.where(block: false): set text(size: 1em / 1.04)
  let style = (width: 100%, inset: 6pt, stroke: 0.4pt + luma(205))
  let prints = printed != ""
  let lines(text) = text.split("\n").len()
  block(
    ..style,
    fill: luma(247),
    breakable: lines(source) > 10,
    sticky: prints and lines(source) <= 10,
    above: 1.05em,
    below: if prints { 0pt } else { 1.1em },
    // A listing breaks at a blank line if it can.
    for (i, stanza) in source.split(regex("\n{2,}")).enumerate() {
      let listing = raw(stanza, lang: "python", block: true)
      let sticky = i == 0 and lines(stanza) < 3 and stanza != source
      block(breakable: lines(stanza) > 16, sticky: sticky, spacing: 1.4em, listing)
    },
  )
  if prints {
    block(..style, breakable: lines(printed) > 12, above: 0pt, below: 1.1em, printout(printed))
  }
}

// One scale for all, so that the lettering is of one size.
#let picture(file, inches, kind, words) = together(spacing: 1.2em, align(center, {
  image(file, alt: words, width: calc.min(text-width, float(inches) * 0.72in))
  if kind == "slider" {
    block(above: 0.5em, note[In the notebook and on the website, this figure has a slider.])
  }
}))

// Tables

#set table(
  inset: (x: 5pt, y: 4pt),
  stroke: (_, y) => (bottom: 0.3pt + luma(200)),
)
#set table.cell(breakable: false)
#set table.hline(stroke: 0.6pt)
#show table: set par(justify: false)
#show table: set text(size: 9.5pt)
#show figure.where(kind: table): set block(breakable: true)
#show figure.where(kind: table): it => {
  show table.cell.where(y: 0): strong
  kept(most: 60mm, above: 1em, below: 1.3em, it.body)
}

#let data(name, count, body) = {
  block(sticky: true, below: 0.6em, note[The #name data, #count observations:])
  show table: set text(size: 8.5pt)
  set table(inset: (x: 3pt, y: 2.4pt), stroke: none)
  body
}
#let data-in-rows(name, variables) = data(name, variables.first().len() - 1, layout(room => {
  let widest(entries) = calc.max(..entries.map(e => measure(text(8.5pt, e)).width)) + 7pt
  let head = widest(variables.map(v => emph(v.first())))
  let cell = widest(variables.map(v => v.slice(1)).flatten())
  let across = calc.floor((room.width - head) / cell)
  for band in range(1, variables.first().len()).chunks(across) {
    block(breakable: false, spacing: 3pt, stroke: (top: 0.3pt + luma(160)), table(
      columns: (head,) + (cell,) * band.len(),
      align: (x, _) => if x == 0 { left } else { right },
      ..variables.map(v => (emph(v.first()), band.map(i => v.at(i)))).flatten(),
    ))
  }
}))
#let data-in-columns(name, variables) = data(name, variables.first().len() - 1, {
  let (names, ..rows) = array.zip(..variables)
  align(center, table(
    columns: names.len(),
    align: (x, _) => if x == 0 { left } else { right },
    table.header(..names.map(emph), table.hline()),
    ..rows.flatten(),
  ))
})

// Errata and index

#let errata-of(title) = heading(level: 2, outlined: false, bookmarked: true, title)
#let erratum(number, title, name) = {
  let place = text(9.5pt, weight: "regular")[page #page-of(label(name))]
  let line = link(label(name))[#number: #title#h(1fr)#place]
  [#heading(level: 3, outlined: false, line)#label("erratum-" + number)]
}

#let index(methods) = columns(2, gutter: 7mm, {
  set text(size: 8.5pt)
  set par(justify: false, leading: 0.5em)
  for (method, users) in methods {
    block(sticky: true, above: 1.2em, below: 0.6em, strong(method))
    for (number, title, name) in users {
      block(spacing: 0.5em, breakable: false, entry(number, title, label(name), indent: 2.4em))
    }
  }
})


# Layers and charts
"Density in autumn": "秋の生息密度"
"Numbers in autumn": "秋の個体数"
"Total in autumn": "秋の総個体数"
"Share of the animals killed": "捕獲率"
"Yearly change over the last {years} years": "直近{years}年間の年あたりの増減"
"Cells with a survey": "調査のあるセル"
"1 = yes": "1 = あり"
"Density within habitat": "生息地内の密度"
"Yearly index from routes": "ルート調査から求めた年ごとの指標"
"Density in autumn, downscaled to the grid {grid}": "秋の生息密度(グリッド {grid} に按分)"
"Numbers in autumn by {grid}": "秋の個体数({grid} 別)"
"Control before autumn": "秋までの許可捕獲"
"Hunting season": "猟期の捕獲"
"Animals killed": "捕獲数"
"The indices against the fit": "密度指標とモデルの当てはまり"
"count per unit of effort": "努力量あたりの確認数"
"Natural growth to the next year": "翌年への自然増加率"
"Natural growth against density": "密度と自然増加率"
"times a year": "倍/年"
"First year's density": "初年度の密度"
"Natural growth": "自然増加率"
"How the landscape affects density and growth": "環境が密度と増加率に与える影響"

# The report
"Population size": "個体数の推定"
"The population has grown.": "個体数は増えました。"
"The population has fallen.": "個体数は減りました。"
"It is not clear whether the population has grown or fallen.": "個体数が増えたか減ったかは、はっきりしません。"
"Density is highest in {cells}, at {low:.0f} to {high:.0f} per km².": "密度が特に高いのは {cells} で、1 km²あたり{low:.0f}〜{high:.0f}頭です。"
"{surveyed} of the {all} cells have a survey of their own; the others are less certain.": "全{all}セルのうち{surveyed}セルに調査があり、調査のないセルの値はより不確かです。"
"The growth factor was Rmax / (1 + b × density). The prior of Rmax had median {rate:.3g} and sd {rate_sd:.2g} on the log scale; that of b had centre {crowding:.3g} and sd {crowding_sd:.2g}.": "増加率は Rmax / (1 + b × 密度) とした。事前分布は、Rmax が中央値 {rate:.3g}、対数スケールの標準偏差 {rate_sd:.2g}、b が中心 {crowding:.3g}、標準偏差 {crowding_sd:.2g} である。"
"The growth factor did not depend on density. Its prior had median {rate:.3g} and sd {rate_sd:.2g} on the log scale.": "増加率は密度に依存しないとした。その事前分布は中央値 {rate:.3g}、対数スケールの標準偏差 {rate_sd:.2g} である。"
"That prior came from the cohort analysis {name}.": "この事前分布はコホート解析 {name} の結果による。"
"Growth also depended on {names}.": "増加率には {names} の効果も含めた。"
"Each cell's animals were shared out over the grid {grid} in proportion to {weight}. The intervals there do not include the doubt about that sharing.": "各セルの個体数を {weight} に比例して {grid} に按分した。按分後の区間には、按分そのものの不確かさは含まれない。"

# Warnings and notes
"The assumed growth (the prior) accounts for {growth:.0%} of the uncertainty in the last year's total, and the assumed first density for {density:.0%}. Assuming a growth factor {nudge:.0%} higher would change that total by about {change:+z.1%}.": "最終年の総個体数の不確かさのうち、増加率の仮定(事前分布)によるものが{growth:.0%}、初年度の密度の仮定によるものが{density:.0%}です。増加率を{nudge:.0%}高く仮定すると、総個体数は約{change:+z.1%}変わります。"
"{share:.0%} of the last year's total is in cells with no survey, where numbers are only projected from the growth rate and tend to come out too high: {cells}. Survey some of them, or use density-dependent growth and `habitat`.": "最終年の総個体数の{share:.0%}は調査のないセルのものです({cells})。そこでは増加率から計算しているだけで、過大になりがちです。一部のセルを調査するか、密度依存の増加率と `habitat` を使ってください。"
"The index {index} is catch per unit of effort. It also falls when animals grow wary, which would be read as a fall in numbers.": "指標 {index} は努力量あたりの捕獲数(CPUE)です。動物の警戒心が強まっても下がるため、個体数の減少と取り違えるおそれがあります。"
"These data cannot tell how large the population is: the total could be anything from {lower:,.0f} to {upper:,.0f}. Use only its trend. Add an absolute index (block counts or camera densities), or a growth rate that is known more closely.": "このデータからは個体数の大きさを決められません(総数は{lower:,.0f}〜{upper:,.0f}頭のどれでもありえます)。増減の傾向だけを使ってください。絶対指標(区画法やカメラによる密度)を加えるか、より確かな増加率を指定してください。"
"No index is absolute and the growth rate is fixed, so the population's size follows from that rate, and the intervals leave out any doubt about it. A rate set too low gives too many animals.": "絶対指標がなく増加率が固定されているため、個体数はその増加率で決まり、区間には増加率の不確かさが含まれません。増加率を低く設定すると、個体数は過大になります。"
"The population's size rests mainly on what was assumed beforehand, above all the growth rate, and not on these data ({share:.0%} of its uncertainty). Check `growth`, or add an absolute index such as block counts or camera densities.": "個体数の大きさは、データよりも事前の仮定(主に増加率)で決まっています(不確かさの{share:.0%})。`growth` の設定を確認するか、区画法やカメラによる密度などの絶対指標を加えてください。"
"No index goes beyond {year}. Later numbers are only projected from growth and kills, so nothing checks their trend.": "{year}年より後の指標がありません。それ以降の個体数は増加率と捕獲数から計算しただけで、増減の傾向は点検されていません。"
"The routes of {index} were combined into one index a year, allowing for which routes were surveyed.": "{index} の各ルートは、調査されたルートの違いを補正して、年ごとに1つの指標にまとめました。"
"These cells have next to no habitat, and are given {least:.0f}%: {cells}.": "次のセルには生息地がほとんどないため、{least:.0f}%として扱います: {cells}。"
"The cameras of {name} give the mean density of {cells} cells together, in {years}.": "{name} のカメラからは、{cells}セル全体の平均密度を使います({years}年度)。"
"These zones of {grid} reach beyond the cells fitted, and their numbers count only the part inside: {cells}.": "{grid} の次の区域は推定範囲の外にはみ出しており、個体数は範囲内の部分だけのものです: {cells}。"

# Data
"Kills must be given for every cell and year, as zero or more.": "捕獲数は、すべてのセルと年について0以上の値で与えてください。"
"Every cell needs an area above zero.": "すべてのセルに0より大きい面積が必要です。"
"Abundance needs at least one index, such as sightings per hunter-day.": "個体数の推定には、出猟人日あたりの目撃数などの指標が1つ以上必要です。"
"The grid has {cells} cells, and abundance can be fitted to at most {limit}. Use a coarser grid, and downscale the result.": "セルが{cells}個ありますが、個体数を推定できるのは{limit}個までです。より粗いグリッドで推定し、downscale で按分してください。"
"There are {routes} routes, and at most {limit} can have effects of their own. Set route_effects to false for the largest index.": "ルートが{routes}本ありますが、ルート効果を推定できるのは{limit}本までです。最も大きい指標で route_effects を false にしてください。"
"Abundance needs the harvest of at least {least} years, and there are {years}.": "個体数の推定には{least}年分以上の捕獲数が必要ですが、{years}年分しかありません。"
"The harvest has a gap in the years: {years}. Each year's numbers follow from the year before, so add the missing years (with 0 if nothing was caught), or use `years` to keep to one side of the gap.": "捕獲数に抜けている年があります: {years}。各年の個体数は前年から計算するため、抜けた年を追加する(捕獲がなければ0)か、`years` で途切れのない期間を指定してください。"
"The index {index} needs observations, all within the harvest's cells and years.": "指標 {index} には観測値が必要で、すべて捕獲数のセルと年の範囲内でなければなりません。"
"The counts of {index} must be whole and not negative.": "{index} の確認数は0以上の整数でなければなりません。"
"The efforts of {index}, and its values unless they are counts, must be above zero.": "{index} の努力量と、計数以外の値は、0より大きくなければなりません。"
"Every count of {index} is zero, so it says nothing about numbers. Leave it out.": "{index} の確認数はすべて0で、個体数の情報になりません。この指標を外してください。"
"The index {index} is the catch itself. Catch rises with effort as well as with numbers, so a harder cull would be read as a growing population. Use something observed per unit of effort, such as sightings per hunter-day or pellet counts.": "指標 {index} は捕獲数そのものです。捕獲数は個体数だけでなく努力量でも増えるため、捕獲の強化を個体数の増加と取り違えてしまいます。出猟人日あたりの目撃数や糞塊数など、努力量あたりの観測値を使ってください。"
"The covariates under habitat must add up to a percentage, from 0 to 100. They do not, or are missing, in {cells}.": "habitat の共変量の合計は0〜100の百分率でなければなりません。{cells} では範囲外か欠測です。"
"harvest and control hold the same kills, which would count them twice.": "harvest と control の捕獲数が同じで、二重に数えることになります。"
"Every name under growth.covariates is a covariate of the grid, so yearly_covariates would go unused. Give its columns names of their own.": "growth.covariates の名前がすべてグリッドの共変量と同じため、yearly_covariates が使われません。表の列に別の名前を付けてください。"
"Rows {rows} have the value 0, which has no logarithm, and leaving them out would overstate numbers. Give the columns count and effort instead.": "{rows} 行目の値は0で対数が取れず、除くと個体数が過大になります。代わりに count と effort の列で与えてください。"
"Rows {rows} are left out: they lack the observation or its effort.": "{rows} 行目は、観測値または努力量がないため使いません。"
"No row of this index is left to fit.": "この指標には、推定に使える行が残っていません。"
"{cells} lie outside the analysis's grid.": "{cells} は解析のグリッドの外にあります。"
"An index needs the column count or value, and the headers are: {headers}. Name the right one under `columns`.": "指標には count または value の列が必要です。見出しは {headers} です。該当する列を `columns` で指定してください。"
"An absolute count needs the column effort: the km² that were searched.": "絶対指標の計数には、effort の列(調査した面積、km²)が必要です。"
"There is no column effort, so every row of {index} is taken to be the same amount of searching. If it is not, name the column under `columns`.": "effort の列がないため、{index} の各行の調査量は同じとみなします。違う場合は、その列を `columns` で指定してください。"
"Rows {rows} give one cell and year more than one value. Keep one row for each.": "{rows} 行目は、同じセルと年に複数の値を与えています。それぞれ1行にしてください。"
"The covariate {name} is needed for every year but the last. It is missing for {missing}.": "共変量 {name} は最終年を除くすべての年に必要ですが、{missing} で欠けています。"
"Rows {rows} are left out: their years ({years}) are outside those fitted, {first} to {last}.": "{rows} 行目は、年({years})が推定期間({first}〜{last})の外にあるため使いません。"
"There are no kills for {years}. Add them (one row with 0, if there were none), or narrow `years`.": "{years} の捕獲数がありません。追加する(捕獲がなければ0の行を1つ)か、`years` で期間を狭めてください。"
"The method {method} has no row for {years}, and is taken to have killed nothing then. If records are missing, the estimates will be wrong.": "猟法 {method} には {years} の行がなく、その年の捕獲は0とみなします。記録の抜けであれば、推定値が誤ります。"
"The kills of every cell and year are needed, and {count} have no row: {missing}. If no row means that nothing was killed, set unlisted: zero.": "すべてのセルと年の捕獲数が必要ですが、{count}件に行がありません: {missing}。行がないことが捕獲なしを意味するなら、unlisted: zero を指定してください。"
"No cell both holds a camera of {name} and is covered by its map.": "{name} のカメラがあり、かつその密度図で覆われているセルがありません。"
"{name} has no density for the months {months} of {first} to {last}; it has {has}. Choose those nearest autumn under cameras.months.": "{name} には {first}〜{last} 年度の {months} 月の密度がありません(あるのは {has})。秋に最も近い月を cameras.months で指定してください。"
"{name} has several species. Choose one under species: {known}.": "{name} には複数の種があります。species で1つ選んでください: {known}。"
"{name} must be an analysis with model: rest.": "{name} は model: rest の解析でなければなりません。"
"{name} needs the key forest, to turn density into numbers.": "密度を個体数に直すため、{name} には forest の指定が必要です。"
"{name} must be an analysis with model: cohort and an area.": "{name} は、area を指定した model: cohort の解析でなければなりません。"
"{name} must have grid: {grid} to give its habitat preference.": "生息地選好性を使うには、{name} が grid: {grid} でなければなりません。"
"{name} has no fit of growth against density to use as a prior. Give rate and crowding instead.": "{name} には、事前分布に使える密度と増加率の関係の推定がありません。代わりに rate と crowding を指定してください。"
"The grid {grid} must cover every cell once, or downscaling would change the totals of {cells}.": "グリッド {grid} はすべてのセルを重なりなく覆う必要があります。このままでは按分によって {cells} の合計が変わります。"
"The weights for downscaling are missing or negative in {cells}. Extend their source to cover the whole grid.": "{cells} で按分の重みが欠測または負です。元データがグリッド全体を覆うようにしてください。"

# Columns
"The fiscal year.": "年度。"
"The method. All are added up.": "猟法。すべて合計します。"
"Animals killed.": "捕獲数。"
"The route or block that was surveyed.": "調査したルートまたは調査区。"
"Animals or signs counted. Give this or value.": "数えた個体または痕跡の数。これか value のどちらかが必要です。"
"Hunter-days, km walked or the like. For an absolute count, the km² searched.": "出猟人日、踏査距離(km)など。絶対指標では調査面積(km²)。"
"An index already per unit of effort or, if absolute, animals/km².": "努力量あたりに換算済みの指標。絶対指標では頭/km²。"
"The standard error of value, where it is known.": "value の標準誤差(わかる場合)。"
"The fiscal year in whose autumn the growth begins.": "増加の起点となる秋の年度。"
"A covariate of growth.": "増加率の共変量。"

# Keys
"Give either grid, for a map, or area in km², for one population with no map.": "地図を作るなら grid を、地図なしの1つの個体群なら area(km²)を、どちらか一方だけ指定してください。"
"These keys need grid: {keys}.": "次のキーには grid が必要です: {keys}。"
"Kills alone cannot tell how many animals there are. Add indices, such as sightings per hunter-day, or cameras. With only catch and effort, use model: removal.": "捕獲数だけでは個体数はわかりません。出猟人日あたりの目撃数などを indices に加えるか、cameras を指定してください。捕獲数と努力量しかない場合は model: removal を使います。"
"The key cameras makes an index of that name. Rename yours.": "キー cameras は同じ名前の指標を作ります。indices の名前を変えてください。"
"Name the columns of yearly_covariates under growth.covariates.": "yearly_covariates の列名を growth.covariates に指定してください。"
"years is the first year and then the last.": "years は最初の年、最後の年の順に書きます。"
"detection and detection_sd need absolute: true.": "detection と detection_sd には absolute: true が必要です。"
"Give grid or whole_region, not both.": "grid と whole_region は、どちらか一方だけ指定してください。"
"rate is the factor by which numbers grow in a year without kills: write 1.2 for 20%.": "rate は、捕獲がないときに個体数が1年で何倍になるかです。20%増なら 1.2 と書きます。"
"Give prior_from, or rate and crowding, not both.": "prior_from と、rate・crowding は、どちらか一方だけ指定してください。"
"prior_from, crowding and crowding_sd need density_dependent: true.": "prior_from、crowding、crowding_sd には density_dependent: true が必要です。"
"Give either by (covariates such as forest) or preference_from (a rest analysis).": "by(forest などの共変量)か preference_from(rest の解析)の、どちらか一方を指定してください。"
? Taken together, the absolute counts of {index} are {ratio:.2f} times what the fit gives in the same places. The kills and the other indices have overruled them, so the size is in doubt. Check that the kills are complete, that the counts' areas and `detection` are right, and that each relative index has route_effects.
: '{index} の絶対数の調査結果を合計すると、同じ場所の推定値の {ratio:.2f} 倍です。捕獲数とほかの指標がこの調査より優先されているため、個体数の大きさは不確かです。捕獲数に漏れがないか、調査面積と `detection` が正しいか、相対指標のそれぞれに route_effects があるかを確認してください。'
'The indices {index} and {other} diverge: over the years, {index} changes by {change:+.0%} against {other}.': 指標 {index} と {other} の傾向が食い違っています。全期間で、{index} は {other} に比べて {change:+.0%} 変化しています。
'The indices {index} and {other} diverge: from {year}, {index} steps by {change:+.0%} against {other}.': 指標 {index} と {other} の傾向が食い違っています。{year}年度から、{index} は {other} に比べて {change:+.0%} の段差があります。
? 'The data cannot tell which of them is wrong, so the trend is in doubt. Find out whose method changed, and give that one `breaks` or `drift: true`, or leave it out.'
: 'どちらが誤っているかはデータからは判断できないため、増減の傾向は不確かです。どちらの調査方法が変わったかを調べ、その指標に `breaks` か `drift: true` を指定するか、その指標を外してください。'
? It is {index} that drifts. The fit allows for that, and takes its trend from the other data. If you know the year in which its method changed, set its `breaks`.
: ずれているのは {index} です。推定ではそのずれを考慮し、増減の傾向はほかのデータから求めています。調査方法が変わった年度がわかれば、`breaks` を指定してください。
'A third index agrees with the other, so {index} is the one at fault. Give it `breaks` or `drift: true`, or leave it out.': '第3の指標がもう一方と一致しているので、原因は {index} にあります。`breaks` か `drift: true` を指定するか、この指標を外してください。'
? 'It is probably {index} that drifts, as hunters'' records do, and the fit assumes so. No third index confirms it, so the trend is in doubt. If you agree, give {index} `drift: true`, or `breaks` if you know the year in which its method changed.'
: '狩猟者の記録は年々ずれやすいため、{index} がずれていると仮定して推定しました。これを裏づける第3の指標がないので、増減の傾向は不確かです。この仮定でよければ {index} に `drift: true` を、調査方法が変わった年度がわかれば `breaks` を指定してください。'
'{fact} {advice}': '{fact}{advice}'
'checking: without the years after {year}': '点検中: {year}年度より後のデータを除いた推定'
? Fits to the data of earlier years differ from this one by {rho:+.0%} on average (Mohn's rho), which is more than their intervals allowed. The latest estimate may be revised likewise. Look for a recent change in a survey or in the recording of kills.
: 過去の年度までのデータによる推定は、今回の推定と平均で {rho:+.0%} 異なり（Mohn の ρ）、当時の区間で見込まれた幅を超えています。最新の推定値も同じように改訂されるおそれがあります。調査方法や捕獲の記録方法が最近変わっていないか確認してください。
? No fit was found without the years after {year}, so the check on past estimates lacks that year.
: '{year}年度より後のデータを除くと推定できなかったため、過去の推定値の点検にこの年度は含まれていません。'
? No fit was found without {index}, so it is not known how much the estimate rests on it.
: '{index} を除くと推定できなかったため、推定値がこの指標にどれだけ依存しているかは分かりません。'
'checking: without {index}': '点検中: {index} を除いた推定'
? Without {index} the last total would be {factor:.2f} times as large, which is more than chance explains. It disagrees with the kills and the other data, and the fit cannot tell which is wrong. Check its units and method, and that the kills are complete.
: '{index} を除くと、最終年度の個体数は {factor:.2f} 倍になります。これは偶然では説明できない差です。この指標は捕獲数やほかのデータと食い違っていますが、どちらが誤りかは判断できません。この指標の単位と調査方法、および捕獲数に漏れがないかを確認してください。'
? 'Kills and their effort alone cannot tell how large the population is: a far larger one with a lower harvest rate explains them about as well. Add a survey that does not come from the kills, best of all an absolute one such as block counts.'
: 捕獲数とその努力量だけでは、個体数の大きさは決まりません。個体数がずっと多く捕獲率が低い場合でも、同じくらいよく説明できるからです。捕獲とは別の調査を加えてください。区画法のように絶対数がわかる調査が最適です。
? No index is absolute, so the population's size comes from how the indices responded to kills. Unreported kills, or animals entering the region, would bias it. Block counts or camera densities would check it.
: 絶対数の指標がないため、個体数の大きさは、捕獲に対する指標の変化から求めています。報告されていない捕獲や地域外からの移入があると、推定は偏ります。区画法やカメラによる生息密度があれば確かめられます。
? Over {rate:.0%} of the animals would have to be killed every year in {cells}. Animals probably move in from outside the region, or the kills are recorded in the wrong place. Check those cells' kills.
: '{cells} では、毎年 {rate:.0%} を超える個体が捕獲されている計算になります。対象地域の外から移入しているか、捕獲場所の記録が誤っていると考えられます。これらのセルの捕獲数を確認してください。'
? The total grows at least {factor:.1f}-fold into {year}, and these animals can grow at most about {limit:.1f}-fold in a year. Check that year's kills and indices. If an index changed its method, set its `breaks`.
: '{year}年度にかけて個体数が少なくとも {factor:.1f} 倍に増えていますが、この動物が1年で増えるのは最大でも約 {limit:.1f} 倍です。その年度の捕獲数と指標を確認してください。調査方法が変わった指標があれば、`breaks` を指定してください。'
? 'The survey that would narrow the total most is one of growth: a rate known within {within:.0%}, as from ages and pregnancies, would cut the interval''s width by about {rate:.0%}, and {count} block counts by about {counts:.0%}.'
: 個体数の区間を最も狭められるのは、自然増加率の調査です。年齢や妊娠率などから増加率が誤差 {within:.0%} 以内でわかれば、区間の幅は約 {rate:.0%} 縮まります。区画法を {count} か所で行う場合は約 {counts:.0%} です。
? 'The survey that would narrow the total most is an absolute count: {count} block counts would cut the interval''s width by about {counts:.0%}. They would tell most in {cells}.'
: 個体数の区間を最も狭められるのは、絶対数の調査です。区画法を {count} か所で行うと、区間の幅は約 {counts:.0%} 縮まります。最も効果が大きいのは {cells} です。
? The counts of {index} are the kills themselves. Its effort was taken as the effort behind those kills, so that they count once.
: '{index} の数は捕獲数そのものです。二重に数えないよう、その努力量は、この捕獲に要した努力量として扱いました。'
? '{share:.0%} of the kills are known only by zone. Each zone''s were shared over its cells in proportion to the animals there, and the intervals allow for that.'
: 捕獲数の {share:.0%} は区域単位でしかわかりません。区域ごとの捕獲数は、各セルの個体数に比例して配分し、その不確かさを区間に含めました。
? '{count:,.0f} kills ({share:.0%}) are of unknown sex. They were shared out as the kills of known sex in their cell, season and year.'
: 捕獲数のうち {count:,.0f} 頭（{share:.0%}）は性別が不明です。同じセル・時期・年度の、性別がわかる捕獲の比率で配分しました。
Total at the end of the fiscal year: 年度末の個体数
Lasting difference in growth: 増加率の持続的な差
Females in autumn: 秋のメスの個体数
Total in autumn, by sex: 秋の個体数（性別）
in autumn: 秋
Since autumn {year} it has changed by {median:+z.0f}% (median; {percent:g}% interval {low:+z.0f}% to {high:+z.0f}%).: '{year}年秋からの変化は {median:+z.0f}%（中央値。{percent:g}%信用区間 {low:+z.0f}%～{high:+z.0f}%）です。'
Not known: 不明
These data cannot tell.: このデータからは判断できません。
? The median at the end of fiscal {year}; {percent:g}% interval {low:,.0f} to {high:,.0f}. In the autumn, before the hunt, there were {autumn:,.0f}.
: '{year}年度末の中央値。{percent:g}%信用区間は {low:,.0f}～{high:,.0f} 頭。猟期前の秋には {autumn:,.0f} 頭でした。'
'{count:,.0f} animals': '{count:,.0f} 頭'
No clear change: 明らかな増減なし
Rising: 増加
Falling: 減少
? In autumn {year} there were about {median:,.0f} animals (median; {percent:g}% interval {low:,.0f} to {high:,.0f}), or {density:.1f} per km².
: '{year}年秋の推定個体数は約 {median:,.0f} 頭（中央値。{percent:g}%信用区間 {low:,.0f}～{high:,.0f} 頭）で、1 km²あたり {density:.1f} 頭です。'
? At the end of that fiscal year, after its hunting, about {median:,.0f} were left (median; {percent:g}% interval {low:,.0f} to {high:,.0f}).
: 狩猟を終えたその年度末には、約 {median:,.0f} 頭（中央値。{percent:g}%信用区間 {low:,.0f}～{high:,.0f} 頭）が残っていました。
? In the year to that autumn the population added about {median:,.0f} animals by itself ({percent:g}% interval {low:,.0f} to {high:,.0f}), and {kills:,.0f} were killed.
: その秋までの1年間の自然増加は約 {median:,.0f} 頭（{percent:g}%信用区間 {low:,.0f}～{high:,.0f} 頭）で、捕獲数は {kills:,.0f} 頭でした。
? Numbers were estimated with a harvest-based state-space model (Ueno 2008, chapter 4). The animals that survive the hunting season are multiplied by a growth factor with lognormal noise, and the next summer's control kills are subtracted. Every total comes from joint draws of the posterior, made by {method}.
: 個体数は、捕獲数に基づく状態空間モデル（Ueno 2008、第4章）で推定しました。猟期を生き残った個体数に、対数正規の変動をもつ増加率を掛け、翌夏の許可捕獲を差し引きます。合計値はすべて、{method}で得た同時事後標本から求めています。
Laplace's approximation: ラプラス近似
the No-U-Turn sampler: No-U-Turn サンプラー
? The growth factor could fall as density rose. At the typical density, its prior had median {rate:.3g} and sd {rate_sd:.2g} on the log scale.
: 増加率は、密度が高くなると下がりうるものとしました。標準的な密度での事前分布は、中央値 {rate:.3g}、対数での標準偏差 {rate_sd:.2g} です。
? 'Each index followed density, with its own error: negative binomial for counts and lognormal otherwise. Relative indices: {relative}. Absolute indices: {absolute}.'
: '各指標は密度に従い、それぞれ固有の誤差をもちます。誤差は、計数では負の二項分布、それ以外では対数正規分布です。相対指標: {relative}。絶対数の指標: {absolute}。'
? The first year's log density was a conditional autoregressive field over neighbouring cells, and all cells shared a yearly effect on growth.
: 初年度の対数密度は、隣り合うセルの間の条件付き自己回帰モデルに従い、増加率には全セルに共通の年次効果を置きました。
Survivors spread from denser cells to their emptier neighbours.: 生き残った個体は、密度の高いセルから、密度の低い隣のセルへ広がるものとしました。
Growth could make up for a part of the kills, so that the growth equation alone does not fix the population's size.: 捕獲の一部は増加で補われうるものとし、増加の式だけで個体数の大きさが決まらないようにしました。
? Relative indices could differ lastingly between places and share errors within a year. Those recorded by hunters could also drift, and level off at high density.
: 相対指標には、場所による持続的な差と、同じ年度に共通する誤差を認めました。狩猟者が記録する指標には、経年的なずれと、高密度での頭打ちも認めました。
? Each cell's harvest rate varied about a yearly level, with its effort where that was recorded, a cell effect, a random walk and noise. This allows for more animals being killed where there are more.
: 各セルの捕獲率は、年度ごとの水準のまわりで、努力量（記録がある場合）、セルの効果、ランダムウォーク、誤差によって変動します。これにより、個体数の多い場所ほど捕獲数も多いことを考慮しています。
Females and males were followed apart, and only females bore young.: メスとオスを分けて追跡し、子を産むのはメスだけとしました。
This index has the same values as {other}, so one survey counts twice. Remove one of them.: この指標は {other} と値が同じなので、1つの調査を二重に数えています。どちらかを外してください。
? The indices {one} and {other} have the same values. One survey counted twice makes the intervals too narrow, and can keep the fit from converging. Remove one of them.
: 指標 {one} と {other} は値が同じです。1つの調査を二重に数えると区間が狭くなりすぎ、推定が収束しないこともあります。どちらかを外してください。
After the summer's control kills, and before the hunting season.: 夏の許可捕獲の後、猟期の前の値です。
Points are observed. Nearly all should lie within the fitted band.: 点は観測値です。ほぼすべてが推定の帯の中に入るはずです。
An effect is clear where its interval does not cross zero.: 区間が0をまたがない効果は、明らかな効果といえます。
data to {year}: '{year}年度までのデータ'
all the data: すべてのデータ
'Check: the total in autumn, as earlier years would have had it': '点検: 過去の年度までのデータで推定した秋の個体数'
The lines should stay within the band. On average their ends differ from today's estimate by {rho:+z.0%} (Mohn's rho).: 線は帯の中に収まるはずです。線の終点は、今回の推定値と平均で {rho:+z.0%} 異なります（Mohn の ρ）。
'Check: each index, predicted a year ahead': '点検: 各指標の1年先の予測'
Points are observed, and should lie within the band. This checks the trend, and says little of the population's size.: 点は観測値で、帯の中に入るはずです。これは増減の傾向の点検であり、個体数の大きさについてはほとんどわかりません。
without {index}: '{index} を除く'
'Check: the last autumn''s total, without each index in turn': '点検: 指標を1つずつ除いたときの、最終年度の秋の個体数'
An estimate that moves far without one index rests on that index alone.: ある指標を除くと推定値が大きく動く場合、推定はその指標だけに頼っています。
'Check: the absolute counts, pooled, against the fit': '点検: 絶対数の調査の合計と推定値の比較'
Observed ÷ fitted: 観測値 ÷ 推定値
The interval should cross 1. Below it, the fit has more animals than were counted.: 区間は1をまたぐはずです。1を下回る場合、推定値は数えた個体数より多いことになります。
'Check: the indices against each other': '点検: 指標どうしの比較'
Lines that part over the years show an index that has drifted or changed.: 年とともに線が離れていく場合、指標がずれたか、調査方法が変わったと考えられます。
? 'The areas searched (about {searched:,.0f} km²) are larger than the places that they lie in (about {area:,.0f} km²). If they are hectares, add `units: {{effort: ha}}`.'
: '調査面積（約 {searched:,.0f} km²）が、それを含む場所の面積（約 {area:,.0f} km²）より大きくなっています。単位がヘクタールであれば、`units: {{effort: ha}}` を加えてください。'
'{name} is read for two tables of kills, which would count it twice. Narrow the pattern under `source`.': '{name} が2つの捕獲数の表として読まれるため、二重に数えることになります。`source` のパターンを絞ってください。'
'{name} has no staying times, and so no density to give. Remove cameras, or give its detections as a relative index.': '{name} には滞在時間がないため、生息密度を得られません。cameras を外すか、その撮影回数を相対指標として指定してください。'
? No cull is advised, because the fit that this plan rests on cannot be trusted. Mend the cause that its warnings name, and plan again.
: この計画のもとになる推定が信頼できないため、捕獲数は提案しません。推定の警告が示す原因を直してから、計画を作り直してください。
? Under {name}, about {catch:,.0f} animals are killed a year. In {until}, {season}, {numbers:,.0f} are left (median; {percent:g}% interval {lower:,.0f} to {upper:,.0f}). The chance of a decline is {chance:.0%}.
: '{name} では、年に約 {catch:,.0f} 頭を捕獲します。{until}年度（{season}）の個体数は {numbers:,.0f} 頭（中央値。{percent:g}%信用区間 {lower:,.0f}～{upper:,.0f} 頭）です。減少する確率は {chance:.0%} です。'
The cull in each year, and the numbers {season}: 各年度の捕獲数と個体数（{season}）
The scenarios in {until}, {season}: '{until}年度（{season}）のシナリオ別の結果'
'{aim} by {until}, counted {season}, with a chance of {chance:.0%}': '{until}年度（{season}）までに {aim}（達成確率 {chance:.0%}）'
kill {cull:,.0f} animals every year from {first}: '{first}年度から毎年 {cull:,.0f} 頭を捕獲します'
kill {cull:,.0f} animals in {first}, and revise that number by each autumn's survey: '{first}年度に {cull:,.0f} 頭を捕獲し、以後は毎秋の調査によって捕獲数を見直します'
kill {rate} of the animals every year, which is about {cull:,.0f} in {first}: 毎年、個体数の {rate} を捕獲します（{first}年度は約 {cull:,.0f} 頭）
The target, {aim}, is out of reach{where}.: 目標「{aim}」は達成できません{where}。
To get down to {aim}, {cull}. The catch in {year} was {last:,.0f}.: 目標「{aim}」を達成するには、{cull}。{year}年度の捕獲数は {last:,.0f} 頭でした。
'{cull:,.0f} in {first}': '{first}年度に {cull:,.0f} 頭'
'{cull:,.0f} a year': 年 {cull:,.0f} 頭
For {aim}. Last year's kills were {last:,.0f}.: 目標は {aim}。前年度の捕獲数は {last:,.0f} 頭でした。
The cull in {year}, by zone: '{year}年度の区域別の捕獲数'
? Each cell's population was projected from each joint posterior draw of the abundance model, with that draw's growth and new process noise. No cell lost over {limit:.0%} of its animals in a year. A planned catch was shared among cells by the animals that they held, and between control and hunting as in the last fitted year.
: 各セルの個体数は、個体数モデルの同時事後標本のそれぞれから、その標本の増加率と新たな過程誤差を使って予測しました。1年に捕獲されるのは、どのセルでも個体数の {limit:.0%} までとしました。計画の捕獲数は、個体数に応じてセルに配分し、許可捕獲と狩猟には推定の最終年度と同じ比率で分けました。
Animals moved between neighbouring cells at the fitted rate.: 個体は、推定された率で隣り合うセルの間を移動するものとしました。
Females and males were projected apart, and only females bore young.: メスとオスを分けて予測し、子を産むのはメスだけとしました。
? The rate is the smallest constant share of the animals, counted before the summer's control, that met the target in the stated share of the draws.
: 捕獲率は、夏の許可捕獲の前の個体数に対する一定の割合で、所定の割合の事後標本で目標を達成する最小の値です。
? Each later year's cull is the first year's × I² ÷ P, and at most {most:g} times it. I is the previous autumn's survey as a share of the last fitted year's, and P is that autumn's planned index. Surveys were simulated with an error of {cv:.0%}. The first year's cull is the smallest that met the target in the stated share of the draws.
: 2年目以降の捕獲数は、初年度の捕獲数 × I² ÷ P で、初年度の {most:g} 倍を上限とします。I は前年秋の調査結果を推定の最終年度の値で割ったもの、P はその秋の計画指数です。調査結果は {cv:.0%} の誤差でシミュレーションしました。初年度の捕獲数は、所定の割合の事後標本で目標を達成する最小の値です。
'This needs an abundance with by_sex: true.': 'これには by_sex: true を指定した abundance が必要です。'
at the end of the fiscal year: 年度末
Numbers so far, and under the cull that meets the target: これまでの個体数と、目標を達成する捕獲を行った場合の予測
target: 目標
Numbers under each scenario: シナリオ別の個体数
The bands come from the doubt in the estimates, and from chance.: 帯は、推定の不確かさと偶然の変動によるものです。
The chance of meeting the target, against the cull: 捕獲数と目標の達成確率
animals a year: 年間の捕獲数（頭）
animals in the first year: 初年度の捕獲数（頭）
last year: 前年度
First year's cull that meets the target: 目標を達成する初年度の捕獲数
Projected numbers at the end of the fiscal year: 年度末の予測個体数
Projected numbers in autumn, by sex: 秋の予測個体数（性別）
'survey_cv needs policy: adaptive.': 'survey_cv には policy: adaptive が必要です。'
